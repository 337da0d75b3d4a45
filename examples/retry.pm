// A program shows a random bit. It draws until a try succeeds, which with the secret h = 1 is rarer.
dtmc

module retry
  h : [0..1];
  out : [-1..1];

  [] out = -1 -> 1 / (4 + 4 * h) : (out' = 0)
               + 1 / (4 + 4 * h) : (out' = 1)
               + 1 - 1 / (2 + 2 * h) : true;
  [] out >= 0 -> true;
endmodule

init out = -1 endinit

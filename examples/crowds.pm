// The Crowds protocol of Reiter and Rubin. A message goes to a random member of the crowd. An honest one
// passes it on in the same way with probability `forward`, and otherwise delivers it. A corrupt one
// reports the member from whom it came.
dtmc

const int honest = 20;
const int corrupt;
const double forward = 3/4;

module crowd
  // The honest member who had the message last. At first that is its sender.
  holder : [1..honest];
  // 0: sends it, 1: to an honest member, who is being drawn, 2: who decides, 3: reported, 4: delivered.
  stage : [0..4];

  [] stage=0 -> corrupt/(honest+corrupt) : (stage'=3) + honest/(honest+corrupt) : (stage'=1) & (holder'=1);
  // Of the members from `holder` on, each is equally likely.
  [] stage=1 -> 1/(honest-holder+1) : (stage'=2) + 1-1/(honest-holder+1) : (holder'=min(holder+1, honest));
  [] stage=2 -> forward : (stage'=0) + 1-forward : (stage'=4);
  [] stage>2 -> true;
endmodule

init stage=0 endinit

label "reported" = stage=3;

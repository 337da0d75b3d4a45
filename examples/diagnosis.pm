// A patient has one of three diagnoses, and reports it through a mechanism: with probability `truthful`
// the true one, and otherwise any of the three.
dtmc

const double truthful;

module patient
  diagnosis : [0..2];
  // -1 before the report.
  report : [-1..2];

  [] report=-1 -> truthful : (report'=diagnosis)
    + (1-truthful)/3 : (report'=0) + (1-truthful)/3 : (report'=1) + (1-truthful)/3 : (report'=2);
  [] report>=0 -> true;
endmodule

init report=-1 endinit

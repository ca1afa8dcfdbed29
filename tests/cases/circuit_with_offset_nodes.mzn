% checks: A circuit whose nodes are not numbered from one has each tour exactly once.
% flags: -a
% expect: solutions 24
include "circuit.mzn";
array [-2..2] of var -3..3: next;
constraint circuit(next);
solve satisfy;

% checks: A circuit and tables that the standard library cannot reify compile, and are exact when negated.
% flags: -a
% expect: solutions 1238
include "circuit.mzn";
include "table.mzn";
array [0..3] of var -1..3: next;
array [1..2] of var bool: pair;
constraint not circuit(next);
constraint not table(pair, [| true, true | false, true |]);
constraint not table([next[0], next[1], next[2], next[3], next[0], next[1]], [| 1, 2, 3, 0, 1, 2 |]);
solve satisfy;

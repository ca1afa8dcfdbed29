include "dlrs_regular.mzn";

predicate fzn_regular(
  array [int] of var int: word, int: states, int: symbols, array [int, int] of int: next, int: start, set of int: accepting
) = dlrs_regular(word, 1, symbols, array1d(next), start, accepting);

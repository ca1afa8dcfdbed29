include "dlrs_regular.mzn";

predicate fzn_regular_reif(
  array [int] of var int: word, int: states, int: symbols, array [int, int] of int: next, int: start, set of int: accepting,
  var bool: holds
) = dlrs_accepts(word, 1..symbols, next, start, accepting, holds);

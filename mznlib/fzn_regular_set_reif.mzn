include "dlrs_regular.mzn";

predicate fzn_regular_set_reif(
  array [int] of var int: word, int: states, set of int: symbols, array [int, int] of int: next, int: start, set of int: accepting,
  var bool: holds
) = dlrs_accepts(word, symbols, next, start, accepting, holds);

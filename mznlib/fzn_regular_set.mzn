include "dlrs_regular.mzn";

predicate fzn_regular_set(
  array [int] of var int: word, int: states, set of int: symbols, array [int, int] of int: next, int: start, set of int: accepting
) = dlrs_regular(word, if card(symbols) = 0 then 1 else min(symbols) endif, card(symbols), array1d(next), start, accepting);

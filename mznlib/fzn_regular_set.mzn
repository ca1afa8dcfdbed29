include "dlrs_regular.mzn";

predicate fzn_regular_set(
  array [int] of var int: word, int: states, set of int: symbols, array [int, int] of int: next, int: start, set of int: accepting
) = dlrs_regular(word, if card(symbols) = 0 then 1 else min(symbols) endif, card(symbols), array1d(next), start, accepting);

% The standard library still declares this older name, and fails to load if it has no body.
predicate fzn_regular(
  array [int] of var int: word, int: states, set of int: symbols, array [int, int] of int: next, int: start, set of int: accepting
) = fzn_regular_set(word, states, symbols, next, start, accepting);

include "dlrs_regular.mzn";

predicate fzn_regular_set(
  array [int] of var int: xs, int: Q, set of int: S, array [int, int] of int: d, int: q0, set of int: F
) = dlrs_regular(xs, if card(S) = 0 then 1 else min(S) endif, card(S), array1d(d), q0, F);

% The standard library still declares this older name, and fails to load if it has no body.
predicate fzn_regular(
  array [int] of var int: xs, int: Q, set of int: S, array [int, int] of int: d, int: q0, set of int: F
) = fzn_regular_set(xs, Q, S, d, q0, F);

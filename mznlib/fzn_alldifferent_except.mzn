include "global_cardinality_low_up.mzn";
include "dlrs_values.mzn";

predicate fzn_alldifferent_except(array [int] of var int: xs, set of int: except) =
  if dlrs_has_few_values(xs) then
    forall (value in dom_array(xs) diff except) (sum (x in xs) (x = value) <= 1)
  else
    forall (i, j in index_set(xs) where i < j) (xs[i] in except \/ xs[i] != xs[j])
  endif;

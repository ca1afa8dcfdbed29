include "dlrs_values.mzn";

predicate fzn_alldifferent_except(array [int] of var int: values, set of int: exempt) =
  if dlrs_has_few_values(values) then
    forall (value in dom_array(values) diff exempt) (sum (x in values) (x = value) <= 1)
  else
    forall (i, j in index_set(values) where i < j) (values[i] in exempt \/ values[i] != values[j])
  endif;

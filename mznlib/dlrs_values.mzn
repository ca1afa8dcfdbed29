% Counting value by value propagates best, but times can take too many values. Then pairs are compared.

test dlrs_has_few_values(array [int] of var int: values) =
  if length(values) > 0 /\ forall (x in values) (has_bounds(x)) then
    card(dom_array(values)) <= max(256, 8 * length(values))
  else
    false
  endif;

function var int: dlrs_distinct_values(array [int] of var int: values) =
  if dlrs_has_few_values(values) then
    sum (value in dom_array(values)) (exists (x in values) (x = value))
  else
    sum (i in index_set(values)) (forall (j in index_set(values) where j < i) (values[i] != values[j]))
  endif;

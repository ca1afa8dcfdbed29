include "alldifferent.mzn";

predicate dlrs_subcircuit(array [int] of var int: successor, int: first_node);

predicate fzn_subcircuit(array [int] of var int: xs) =
  if length(xs) = 0 then true else dlrs_subcircuit(xs, min(index_set(xs))) endif;

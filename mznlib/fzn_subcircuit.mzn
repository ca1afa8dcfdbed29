predicate dlrs_subcircuit(array [int] of var int: successor, int: first_node);

predicate fzn_subcircuit(array [int] of var int: successor) =
  if length(successor) = 0 then true else dlrs_subcircuit(successor, min(index_set(successor))) endif;

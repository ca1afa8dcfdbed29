predicate dlrs_circuit(array [int] of var int: successor, int: first_node);

predicate fzn_circuit(array [int] of var int: successor) =
  if length(successor) = 0 then true else dlrs_circuit(successor, min(index_set(successor))) endif;

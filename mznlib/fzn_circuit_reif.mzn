% The standard library refuses a reified circuit. The successors form one if the walk from the first
% node comes back to it after a step per node, and no sooner. The walk is a function of the
% successors even where they are out of range, so the negation is sound too.

predicate fzn_circuit_reif(array [int] of var int: xs, var bool: b) =
  if length(xs) <= 1 then
    b = (length(xs) = 0)
  else
    let {
      set of int: Nodes = index_set(xs);
      int: n = card(Nodes);
      array [Nodes] of var int: next = array1d(Nodes, [max(min(Nodes), min(max(Nodes), s)) | s in xs]);
      array [0..n] of var Nodes: walk;
    } in
      walk[0] = min(Nodes) /\
      forall (step in 1..n) (walk[step] = next[walk[step - 1]]) /\
      (b <-> (
        forall (s in xs) (s in Nodes) /\
        forall (step in 1..n - 1) (walk[step] != min(Nodes)) /\
        walk[n] = min(Nodes)
      ))
  endif;

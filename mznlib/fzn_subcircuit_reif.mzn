include "alldifferent.mzn";

% The walk from the first node that is not its own successor must come to each such node, itself included.

predicate fzn_subcircuit_reif(array [int] of var int: xs, var bool: b) =
  if length(xs) = 0 then
    b
  else
    let {
      set of int: Nodes = index_set(xs);
      int: n = card(Nodes);
      array [Nodes] of var int: next = array1d(Nodes, [max(min(Nodes), min(max(Nodes), s)) | s in xs]);
      array [0..n] of var Nodes: walk;
    } in
      walk[0] = min(i in Nodes)(i + (next[i] = i) * (max(Nodes) - i)) /\
      forall (step in 1..n) (walk[step] = next[walk[step - 1]]) /\
      (b <-> forall (i in Nodes) (
        xs[i] in Nodes /\ (next[i] = i \/ exists (step in 1..n) (walk[step] = i))
      ))
  endif;

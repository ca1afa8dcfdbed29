% Tour with time windows, with an implication for each arc.
include "circuit.mzn";
array[int, int] of int: travel;
array[int] of int: opens;
array[int] of int: closes;
set of int: Place = index_set(opens);
array[Place] of var Place: next;
array[Place] of var min(opens)..max(closes): arrival;
var int: objective = sum(p in Place)(travel[p, next[p]]);
constraint circuit(next);
constraint forall(p in Place)(arrival[p] in opens[p]..closes[p]);
constraint forall(p, q in Place where p != q)(
  next[p] = q -> arrival[q] >= travel[p, q] + if p = 1 then opens[1] else arrival[p] endif);
solve minimize objective;

% Tour with time windows, with a Boolean for each arc and big-M rows, as for a MIP solver.
array[int, int] of int: travel;
array[int] of int: opens;
array[int] of int: closes;
set of int: Place = index_set(opens);
int: big = max(closes) - min(opens) + max(travel);

array[Place, Place] of var 0..1: arc;
array[Place] of var min(opens)..max(closes): arrival;
var int: objective = sum(p, q in Place)(travel[p, q] * arc[p, q]);

constraint forall(p in Place)(arc[p, p] = 0 /\ arrival[p] in opens[p]..closes[p]);
constraint forall(p in Place)(sum(arc[p, ..]) = 1 /\ sum(arc[.., p]) = 1);
constraint forall(p, q in Place where p != q)(
  arrival[q] >= travel[p, q] + if p = 1 then opens[1] else arrival[p] endif - big * (1 - arc[p, q]));

solve minimize objective;

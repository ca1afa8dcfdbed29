% Aircraft landing with a Boolean for each plane and runway, and the cost of a plane as one `if`.
int: runways;
array[int] of int: earliest;
array[int] of int: target;
array[int] of int: latest;
array[int] of int: early_cost;
array[int] of int: late_cost;
array[int, int] of int: separation;
set of int: Plane = index_set(target);

array[Plane] of var min(earliest)..max(latest): time;
array[Plane, 1..runways] of var bool: uses;
var int: objective = sum(p in Plane)(
  if time[p] < target[p] then early_cost[p] * (target[p] - time[p]) else late_cost[p] * (time[p] - target[p]) endif);

constraint forall(p in Plane)(time[p] in earliest[p]..latest[p] /\ sum(uses[p, ..]) = 1);
constraint forall(p, q in Plane where p < q /\ latest[p] + separation[p, q] > earliest[q]
                                            /\ latest[q] + separation[q, p] > earliest[p], r in 1..runways)(
  uses[p, r] /\ uses[q, r] -> time[p] + separation[p, q] <= time[q] \/ time[q] + separation[q, p] <= time[p]);

solve minimize objective;

% Permutation flow shop with `disjunctive`, in which each machine copies the order of the first.
include "disjunctive.mzn";
array[int, int] of int: duration;
set of int: Job = index_set_1of2(duration);
set of int: Machine = index_set_2of2(duration);
int: last = max(Machine);
array[Job, Machine] of var 0..sum(duration): start;
var int: objective = max(j in Job)(start[j, last] + duration[j, last]);
constraint forall(j in Job, m in 2..last)(start[j, m - 1] + duration[j, m - 1] <= start[j, m]);
constraint forall(m in Machine)(disjunctive(start[.., m], duration[.., m]));
constraint forall(i, j in Job where i < j, m in 2..last)(start[i, 1] < start[j, 1] <-> start[i, m] < start[j, m]);
solve minimize objective;

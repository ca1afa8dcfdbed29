% Permutation flow shop with a position for each job.
include "all_different.mzn";
array[int, int] of int: duration;
set of int: Job = index_set_1of2(duration);
set of int: Machine = index_set_2of2(duration);
int: horizon = sum(duration);

array[Job, Machine] of var 0..horizon: start;
var int: objective = max(j in Job)(start[j, max(Machine)] + duration[j, max(Machine)]);

constraint forall(j in Job, m in Machine where m > 1)(start[j, m - 1] + duration[j, m - 1] <= start[j, m]);
array[Job] of var Job: position;
constraint all_different(position);
constraint forall(i, j in Job where i != j)(
  position[i] < position[j] -> forall(m in Machine)(start[i, m] + duration[i, m] <= start[j, m]));

solve minimize objective;

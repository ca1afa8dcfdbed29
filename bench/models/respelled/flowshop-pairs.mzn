% Permutation flow shop in which one of each two jobs goes first on all machines.
array[int, int] of int: duration;
set of int: Job = index_set_1of2(duration);
set of int: Machine = index_set_2of2(duration);
int: horizon = sum(duration);

array[Job, Machine] of var 0..horizon: start;
var int: objective = max(j in Job)(start[j, max(Machine)] + duration[j, max(Machine)]);

constraint forall(j in Job, m in Machine where m > 1)(start[j, m - 1] + duration[j, m - 1] <= start[j, m]);
constraint forall(i, j in Job where i < j)(
  forall(m in Machine)(start[i, m] + duration[i, m] <= start[j, m]) \/
  forall(m in Machine)(start[j, m] + duration[j, m] <= start[i, m]));

solve minimize objective;

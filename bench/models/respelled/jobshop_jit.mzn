% Just-in-time job shop with either-or pairs, and an equation between earliness and lateness.
array[int, int] of int: machine;
array[int, int] of int: duration;
array[int, int] of int: due;
array[int, int] of int: early_cost;
array[int, int] of int: late_cost;
set of int: Job = index_set_1of2(duration);
set of int: Step = index_set_2of2(duration);
int: last = max(Step);
int: horizon = max(due) + sum(duration);

array[Job, Step] of var 0..horizon: start;
array[Job, Step] of var 0..horizon: early;
array[Job, Step] of var 0..horizon: late;
var int: objective = sum(j in Job, s in Step)(early_cost[j, s] * early[j, s] + late_cost[j, s] * late[j, s]);

constraint forall(j in Job, s in Step)(start[j, s] + duration[j, s] + early[j, s] - late[j, s] = due[j, s]);
constraint forall(j in Job, s in Step where s < last)(start[j, s] + duration[j, s] <= start[j, s + 1]);
constraint forall(i, j in Job where i < j, s, t in Step where machine[i, s] = machine[j, t])(
  start[i, s] + duration[i, s] <= start[j, t] \/ start[j, t] + duration[j, t] <= start[i, s]);

solve minimize objective;

% No-wait job shop with one start for each job, and either-or pairs.
array[int, int] of int: machine;
array[int, int] of int: duration;
set of int: Job = index_set_1of2(duration);
set of int: Step = index_set_2of2(duration);
int: last = max(Step);
array[Job, Step] of int: offset = array2d(Job, Step, [sum(t in 1..s - 1)(duration[j, t]) | j in Job, s in Step]);

array[Job] of var 0..sum(duration): start;
var 0..sum(duration): objective;

constraint forall(j in Job)(start[j] + sum(duration[j, ..]) <= objective);
constraint forall(i, j in Job where i < j, s, t in Step where machine[i, s] = machine[j, t])(
  start[i] + offset[i, s] + duration[i, s] <= start[j] + offset[j, t] \/
  start[j] + offset[j, t] + duration[j, t] <= start[i] + offset[i, s]);

solve minimize objective;

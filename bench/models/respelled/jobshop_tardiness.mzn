% Weighted tardiness with end variables, order Booleans, and a tardiness that is only bounded below.
array[int, int] of int: machine;
array[int, int] of int: duration;
array[int] of int: due;
array[int] of int: weight;
set of int: Job = index_set_1of2(duration);
set of int: Step = index_set_2of2(duration);
int: last = max(Step);
int: horizon = sum(duration);

array[Job, Step] of var 0..horizon: finish;
array[Job, Step] of var 0..horizon: start;
array[Job] of var 0..horizon: tardiness;
var int: objective = sum(j in Job)(weight[j] * tardiness[j]);

constraint forall(j in Job, s in Step)(finish[j, s] = start[j, s] + duration[j, s]);
constraint forall(j in Job, s in Step where s < last)(finish[j, s] <= start[j, s + 1]);
constraint forall(j in Job)(tardiness[j] >= finish[j, last] - due[j]);
constraint forall(i, j in Job where i < j, s, t in Step where machine[i, s] = machine[j, t])(
  let { var bool: first } in (first -> finish[i, s] <= start[j, t]) /\ (not first -> finish[j, t] <= start[i, s]));

solve minimize objective;

% A shop in continuous time. Three loaves are kneaded and then baked, with one bench and one oven.
% Times are hours, and exact: the thirds add up, and the best schedule takes 2.
set of int: Loaf = 1..3;
array[Loaf, 1..2] of float: hours = [| 1 / 3, 2 / 3 | 0.5, 1 / 3 | 0.25, 0.75 |];

array[Loaf, 1..2] of var 0.0..24.0: start;
var 0.0..24.0: makespan;

constraint forall(i in Loaf)(
  start[i, 1] + hours[i, 1] <= start[i, 2] /\ start[i, 2] + hours[i, 2] <= makespan);
constraint forall(i, j in Loaf where i < j, s in 1..2)(
  start[i, s] + hours[i, s] <= start[j, s] \/ start[j, s] + hours[j, s] <= start[i, s]);

solve minimize makespan;

% Multi-mode project scheduling with an optional task for each mode.
include "alternative.mzn";
include "cumulative_opt.mzn";
array[int, int] of int: duration;
array[int] of int: capacity;
array[int, int, int] of int: demand;
array[int] of int: budget;
array[int, int, int] of int: cost;
array[int, int] of int: precedence;
set of int: Task = index_set_1of2(duration);
set of int: Mode = index_set_2of2(duration);
int: horizon = sum(t in Task)(max(duration[t, ..]));

array[Task] of var 0..horizon: start;
array[Task] of var min(duration)..max(duration): takes;
array[Task, Mode] of var opt 0..horizon: mode_start :: no_output;
var 0..horizon: objective;

constraint forall(t in Task)(
  alternative(start[t], takes[t], mode_start[t, ..], duration[t, ..]) /\ start[t] + takes[t] <= objective);
constraint forall(p in index_set_1of2(precedence))(
  start[precedence[p, 1]] + takes[precedence[p, 1]] <= start[precedence[p, 2]]);
constraint forall(r in index_set(capacity))(
  cumulative(array1d(mode_start), array1d(duration), [demand[r, t, m] | t in Task, m in Mode], capacity[r]));
constraint forall(r in index_set(budget))(
  sum(t in Task, m in Mode)(cost[r, t, m] * occurs(mode_start[t, m])) <= budget[r]);

solve minimize objective;

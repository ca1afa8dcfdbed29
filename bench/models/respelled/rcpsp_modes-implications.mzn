% Multi-mode project scheduling in which each mode implies a duration, demands and costs.
include "cumulative.mzn";
array[int, int] of int: duration;
array[int] of int: capacity;
array[int, int, int] of int: demand;
array[int] of int: budget;
array[int, int, int] of int: cost;
array[int, int] of int: precedence;
set of int: Task = index_set_1of2(duration);
set of int: Mode = index_set_2of2(duration);
set of int: Crew = index_set(capacity);
set of int: Fund = index_set(budget);
array[Task] of var Mode: mode;
array[Task] of var 0..sum(t in Task)(max(duration[t, ..])): start;
array[Task] of var 0..max(duration): takes;
array[Crew, Task] of var 0..max(demand): uses;
array[Fund, Task] of var 0..max(cost): spends;
var int: objective = max(t in Task)(start[t] + takes[t]);
constraint forall(t in Task, m in Mode)(mode[t] = m -> takes[t] = duration[t, m] /\
  forall(r in Crew)(uses[r, t] = demand[r, t, m]) /\ forall(r in Fund)(spends[r, t] = cost[r, t, m]));
constraint forall(p in index_set_1of2(precedence))(
  start[precedence[p, 1]] + takes[precedence[p, 1]] <= start[precedence[p, 2]]);
constraint forall(r in Crew)(cumulative(start, takes, uses[r, ..], capacity[r]));
constraint forall(r in Fund)(sum(spends[r, ..]) <= budget[r]);
solve minimize objective;

% RCPSP with each resource as a sum at the start of each task.
array[int] of int: duration;
array[int] of int: capacity;
array[int, int] of int: demand;
array[int, int] of int: precedence;
set of int: Task = index_set(duration);
int: horizon = sum(duration);

array[Task] of var 0..horizon: start;
var 0..horizon: objective;

constraint forall(t in Task)(start[t] + duration[t] <= objective);
constraint forall(p in index_set_1of2(precedence))(
  start[precedence[p, 1]] + duration[precedence[p, 1]] <= start[precedence[p, 2]]);
constraint forall(r in index_set(capacity), t in Task where demand[r, t] > 0)(
  demand[r, t] + sum(u in Task where u != t /\ demand[r, u] > 0)(
    demand[r, u] * (start[u] <= start[t] /\ start[t] < start[u] + duration[u])) <= capacity[r]);

solve minimize objective;

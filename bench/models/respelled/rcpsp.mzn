% RCPSP with end variables, and only the tasks that use each resource.
include "cumulative.mzn";
array[int] of int: duration;
array[int] of int: capacity;
array[int, int] of int: demand;
array[int, int] of int: precedence;
set of int: Task = index_set(duration);

array[Task] of var 0..sum(duration): finish;
var 0..sum(duration): objective;

constraint forall(t in Task)(finish[t] >= duration[t] /\ finish[t] <= objective);
constraint forall(p in index_set_1of2(precedence))(
  finish[precedence[p, 1]] <= finish[precedence[p, 2]] - duration[precedence[p, 2]]);
constraint forall(r in index_set(capacity))(
  let { array[int] of Task: users = [t | t in Task where demand[r, t] > 0] }
  in cumulative([finish[t] - duration[t] | t in users], [duration[t] | t in users], [demand[r, t] | t in users], capacity[r]));

solve minimize objective;

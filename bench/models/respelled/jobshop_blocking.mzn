% Blocking job shop with `disjunctive` over the differences of starts.
include "disjunctive.mzn";
array[int, int] of int: machine;
array[int, int] of int: duration;
set of int: Job = index_set_1of2(duration);
set of int: Step = index_set_2of2(duration);
int: last = max(Step);
int: horizon = sum(duration);

array[Job, 1..last + 1] of var 0..horizon: enters;  % the last is when it leaves the shop
var 0..horizon: objective;

constraint forall(j in Job, s in Step)(enters[j, s] + duration[j, s] <= enters[j, s + 1]);
constraint forall(j in Job)(enters[j, last + 1] <= objective);
constraint forall(m in min(machine)..max(machine))(
  disjunctive([enters[j, s] | j in Job, s in Step where machine[j, s] = m],
              [enters[j, s + 1] - enters[j, s] | j in Job, s in Step where machine[j, s] = m]));

solve minimize objective;

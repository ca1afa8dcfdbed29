% Job shop with set-ups, as big-M rows beside a redundant `disjunctive`.
include "disjunctive.mzn";
array[int, int] of int: machine;
array[int, int] of int: duration;
array[int] of int: family;
array[int] of int: first_setup;
array[int, int] of int: setup;
set of int: Job = index_set_1of2(duration);
set of int: Step = index_set_2of2(duration);
int: last = max(Step);
int: horizon = sum(duration) + length(duration) * max(max(setup), max(first_setup));

array[Job, Step] of var 0..horizon: start;
var int: objective = max(j in Job, s in Step)(start[j, s] + duration[j, s]);

constraint forall(j in Job, s in Step)(start[j, s] >= first_setup[family[j]]);
constraint forall(j in Job, s in Step where s < last)(start[j, s] + duration[j, s] <= start[j, s + 1]);
constraint forall(i, j in Job where i < j, s, t in Step where machine[i, s] = machine[j, t])(
  let { var 0..1: first } in
    start[i, s] + duration[i, s] + setup[family[i], family[j]] <= start[j, t] + 2 * horizon * (1 - first) /\
    start[j, t] + duration[j, t] + setup[family[j], family[i]] <= start[i, s] + 2 * horizon * first);
constraint forall(m in min(machine)..max(machine))(
  disjunctive([start[j, s] | j in Job, s in Step where machine[j, s] = m],
              [duration[j, s] | j in Job, s in Step where machine[j, s] = m]));

solve minimize objective;

% Job shop with set-ups, with a circuit of successors on each machine beside a redundant `disjunctive`.
include "circuit.mzn";
include "disjunctive.mzn";
array[int, int] of int: machine;
array[int, int] of int: duration;
array[int] of int: family;
array[int] of int: first_setup;
array[int, int] of int: setup;
set of int: Job = index_set_1of2(duration);
set of int: Step = index_set_2of2(duration);
set of int: Machine = min(machine)..max(machine);
int: last = max(Step);
int: idle = max(Job) + 1;
int: horizon = sum(duration) + length(duration) * max(max(setup), max(first_setup));
function int: step(int: j, int: m) = min(s in Step where machine[j, s] = m)(s);
array[Job, Step] of var 0..horizon: start;
array[Machine, 1..idle] of var 1..idle: next;
var int: objective = max(j in Job)(start[j, last] + duration[j, last]);
constraint forall(j in Job, s in Step where s < last)(start[j, s] + duration[j, s] <= start[j, s + 1]);
constraint forall(m in Machine)(
  circuit(next[m, ..]) /\ disjunctive([start[j, step(j, m)] | j in Job], [duration[j, step(j, m)] | j in Job]));
constraint forall(m in Machine, j in Job)(next[m, idle] = j -> start[j, step(j, m)] >= first_setup[family[j]]);
constraint forall(m in Machine, i, j in Job where i != j)(next[m, i] = j ->
  start[i, step(i, m)] + duration[i, step(i, m)] + setup[family[i], family[j]] <= start[j, step(j, m)]);
solve minimize objective;

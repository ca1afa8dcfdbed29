% Parallel machines with set-ups: a circuit of successors that carries the machine and the time along.
include "circuit.mzn";
array[int, int] of int: duration;
array[int, int, int] of int: setup;
set of int: Job = index_set_1of2(duration);
set of int: Machine = index_set_2of2(duration);
int: n = card(Job);
int: k = card(Machine);
set of int: Node = 1..n + 2 * k;  % the jobs, each machine's start, and each machine's end
int: horizon = n * (max(duration) + max(setup));

array[Node] of var Node: next;
array[Node] of var Machine: machine;
array[Node] of var 0..horizon: start;
var int: objective = max(m in Machine)(start[n + k + m]);

constraint circuit(next);
constraint forall(m in Machine)(machine[n + m] = m /\ machine[n + k + m] = m /\ next[n + k + m] = n + m mod k + 1);
constraint forall(i in 1..n + k)(machine[next[i]] = machine[i]);
constraint forall(j in Job)(
  let { array[Machine, Node] of int: gap = array2d(Machine, Node,
          [duration[j, m] + if i <= n then setup[m, j, i] else 0 endif | m in Machine, i in Node]) }
  in start[next[j]] >= start[j] + gap[machine[j], next[j]]);

solve minimize objective;

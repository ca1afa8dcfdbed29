% Jobs are machined, then cured in identical ovens. A load holds jobs of one family up to the oven's
% capacity, and they start and end together. Minimise the weighted sum of completion times.
include "globals.mzn";
include "dlrs/scheduling.mzn";

int: n_jobs; int: n_machines; int: n_families; int: n_loads; int: n_ovens;
int: capacity; int: horizon;
set of int: Job = 1..n_jobs;
set of int: Machine = 1..n_machines;
set of int: Family = 1..n_families;
set of int: Load = 1..n_loads;
set of int: Time = 0..horizon;
array [Job] of int: release;
array [Job] of int: weight;
array [Job] of int: size;
array [Job] of Family: family;
array [Job] of Machine: machine;
array [Job] of int: machining;
array [Family] of int: curing;
array [Load] of Family: recipe;   % unused, since batches need no numbers

array [Job] of var Time: start;
array [Job] of var Time: fired;
array [Job] of var 1..n_ovens: oven;
array [Job] of var int: done = [fired[j] + curing[family[j]] | j in Job];

constraint forall (j in Job) (start[j] >= release[j] /\ start[j] + machining[j] <= fired[j]);
constraint :: "machine" forall (m in Machine) (
  disjunctive([start[j] | j in Job where machine[j] = m], [machining[j] | j in Job where machine[j] = m]));
constraint :: "oven" forall (o in 1..n_ovens) (
  batch_machine(fired, [curing[family[j]] | j in Job], family, array2d(Family, Family, [0 | a, b in Family]),
                size, capacity, [oven[j] = o | j in Job]));

var int: objective = sum (j in Job) (weight[j] * done[j]);
solve minimize objective;

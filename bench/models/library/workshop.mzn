% A flexible job shop with set-ups between part families, a pool of operators, and shifts
% that no operation may straddle. Minimise the weighted tardiness of the jobs.
include "globals.mzn";
include "dlrs/scheduling.mzn";

int: n_jobs; int: n_ops; int: n_machines; int: n_families; int: n_shifts;
set of int: Job = 1..n_jobs;
set of int: Op = 1..n_ops;
set of int: Machine = 1..n_machines;
set of int: Family = 1..n_families;
set of int: Shift = 1..n_shifts;
array [Job] of int: release;
array [Job] of int: due;
array [Job] of int: weight;
array [Job] of Family: family;
array [Op] of Job: job;                 % the operations of a job are listed in order
array [Op, Machine] of int: minutes;    % 0 where the machine cannot do it
array [Op] of int: crew;
array [Family, Family] of int: setup;   % obeys the triangle inequality
int: operators;
array [Shift] of int: opens;
array [Shift] of int: closes;

set of int: Time = 0..max(closes);
array [Op] of set of Machine: able = [{m | m in Machine where minutes[o, m] > 0} | o in Op];
array [Job] of Op: last = [max(o in Op where job[o] = j)(o) | j in Job];

array [Op] of var Time: start;
array [Op] of var Machine: machine;
array [Op] of var int: duration = [minutes[o, machine[o]] | o in Op];
array [Op] of var Time: finish = [start[o] + duration[o] | o in Op];

constraint forall (o in Op) (machine[o] in able[o] /\ start[o] >= release[job[o]]);
constraint forall (o in 2..n_ops where job[o - 1] = job[o]) (finish[o - 1] <= start[o]);
constraint :: "shifts" within_shifts(start, duration, opens, closes, [true | o in Op]);
constraint :: "machines" forall (m in Machine) (
  let { set of Op: here = {o | o in Op where m in able[o]} } in
  machine_with_setups([start[o] | o in here], [minutes[o, m] | o in here], [family[job[o]] | o in here], setup,
                      [machine[o] = m | o in here]));
constraint :: "operators" cumulative(start, duration, crew, operators);

var int: objective = sum (j in Job) (weight[j] * max(0, finish[last[j]] - due[j]));
solve minimize objective;

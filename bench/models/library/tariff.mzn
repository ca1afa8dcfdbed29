% A job shop that pays for electricity by the quarter of an hour and must stay under a peak power.
% Minimise the cost of energy plus the cost of tardiness.
include "globals.mzn";
include "dlrs/scheduling.mzn";

int: n_jobs; int: n_steps; int: n_machines; int: horizon;
set of int: Job = 1..n_jobs;
set of int: Step = 1..n_steps;
set of int: Machine = 1..n_machines;
set of int: Time = 0..horizon;
array [Job, Step] of Machine: machine;
array [Job, Step] of int: duration;
array [Job, Step] of int: power;
array [Job] of int: release;
array [Job] of int: due;
array [Job] of int: late_cost;
array [1..96] of int: price;   % for a unit of power, in each quarter of an hour of the day
int: peak;

array [Job, Step] of var Time: start;

constraint forall (j in Job) (start[j, 1] >= release[j]);
constraint forall (j in Job, k in 2..n_steps) (start[j, k - 1] + duration[j, k - 1] <= start[j, k]);
constraint :: "machine" forall (m in Machine) (
  disjunctive([start[j, k] | j in Job, k in Step where machine[j, k] = m],
              [duration[j, k] | j in Job, k in Step where machine[j, k] = m]));
constraint :: "power" cumulative(array1d(start), array1d(duration), array1d(power), peak);

var int: energy = cost_over_time(array1d(start), array1d(duration), array1d(power),
                                 [t | t in Time], [price[t mod 96 + 1] | t in Time]);
var int: tardiness = sum (j in Job) (late_cost[j] * max(0, start[j, n_steps] + duration[j, n_steps] - due[j]));
var int: objective = energy + tardiness;
solve minimize objective;

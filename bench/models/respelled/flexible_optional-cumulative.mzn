% Flexible job shop with a Boolean for each mode, as the demand on a `cumulative` of capacity 1.
include "cumulative.mzn";
array[int] of int: job;
array[int] of int: mode_operation;
array[int] of int: mode_machine;
array[int] of int: mode_duration;
set of int: Operation = index_set(job);
set of int: Mode = index_set(mode_operation);
set of int: Machine = min(mode_machine)..max(mode_machine);
array[Operation] of set of Mode: modes = [{m | m in Mode where mode_operation[m] = o} | o in Operation];
int: horizon = sum(o in Operation)(max(m in modes[o])(mode_duration[m]));

array[Operation] of var 0..horizon: start;
array[Operation] of var 0..horizon: finish;
array[Mode] of var bool: chosen;
var 0..horizon: objective;

constraint forall(o in Operation)(
  sum(m in modes[o])(chosen[m]) = 1 /\ finish[o] <= objective /\
  finish[o] = start[o] + sum(m in modes[o])(chosen[m] * mode_duration[m]));
constraint forall(o in Operation where o > 1 /\ job[o - 1] = job[o])(finish[o - 1] <= start[o]);
constraint forall(k in Machine)(
  let { array[int] of Mode: here = [m | m in Mode where mode_machine[m] = k] }
  in cumulative([start[mode_operation[m]] | m in here], [mode_duration[m] | m in here], [chosen[m] | m in here], 1));

solve minimize objective;

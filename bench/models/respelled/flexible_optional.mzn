% Flexible job shop with a variable for each operation's machine, and either-or pairs.
array[int] of int: job;
array[int] of int: mode_operation;
array[int] of int: mode_machine;
array[int] of int: mode_duration;
set of int: Operation = index_set(job);
set of int: Mode = index_set(mode_operation);
set of int: Machine = min(mode_machine)..max(mode_machine);
array[Operation] of set of Mode: modes = [{m | m in Mode where mode_operation[m] = o} | o in Operation];
int: horizon = sum(o in Operation)(max(m in modes[o])(mode_duration[m]));
array[Operation] of set of Machine: able = [{mode_machine[m] | m in modes[o]} | o in Operation];
array[Operation, Machine] of int: time = array2d(Operation, Machine,
  [sum(m in modes[o] where mode_machine[m] = k)(mode_duration[m]) | o in Operation, k in Machine]);

array[Operation] of var 0..horizon: start;
array[Operation] of var Machine: machine;
array[Operation] of var int: takes = [time[o, machine[o]] | o in Operation];
var int: objective = max(o in Operation)(start[o] + takes[o]);

constraint forall(o in Operation)(machine[o] in able[o]);
constraint forall(o in Operation where o > 1 /\ job[o - 1] = job[o])(start[o - 1] + takes[o - 1] <= start[o]);
constraint forall(o, p in Operation where o < p /\ job[o] != job[p] /\ able[o] intersect able[p] != {})(
  machine[o] != machine[p] \/ start[o] + takes[o] <= start[p] \/ start[p] + takes[p] <= start[o]);

solve minimize objective;

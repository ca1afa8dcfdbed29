% Weighted tardiness on one machine, with the job at each position.
include "all_different.mzn";
array[int] of int: duration;
array[int] of int: weight;
array[int] of int: due;
set of int: Job = index_set(duration);

array[Job] of var Job: order;
array[Job] of var 0..sum(duration): finish;  % by job
var int: objective = sum(j in Job)(weight[j] * max(0, finish[j] - due[j]));

constraint all_different(order);
constraint forall(p in Job)(finish[order[p]] >= duration[order[p]] + if p > 1 then finish[order[p - 1]] else 0 endif);

solve minimize objective;

% A job shop: each job visits the machines in its own order, and a machine does one step at a time.
% The data is Fisher and Thompson's 6 by 6 instance (1963), whose shortest schedule takes 55.
set of int: Job = 1..6;
set of int: Step = 1..6;
array[Job, Step] of int: machine =
  [| 3, 1, 2, 4, 6, 5 | 2, 3, 5, 6, 1, 4 | 3, 4, 6, 1, 2, 5
   | 2, 1, 3, 4, 5, 6 | 3, 2, 5, 6, 1, 4 | 2, 4, 6, 1, 5, 3 |];
array[Job, Step] of int: duration =
  [| 1, 3, 6, 7, 3, 6 | 8, 5, 10, 10, 10, 4 | 5, 4, 8, 9, 1, 7
   | 5, 5, 5, 3, 8, 9 | 9, 3, 5, 4, 3, 1 | 3, 3, 9, 10, 4, 1 |];

array[Job, Step] of var 0..sum(duration): start;
var 0..sum(duration): makespan;

constraint forall(j in Job, s in Step)(
  start[j, s] + duration[j, s] <= if s < max(Step) then start[j, s + 1] else makespan endif);
constraint forall(i, j in Job where i < j, s, t in Step where machine[i, s] = machine[j, t])(
  start[i, s] + duration[i, s] <= start[j, t] \/ start[j, t] + duration[j, t] <= start[i, s]);

solve minimize makespan;

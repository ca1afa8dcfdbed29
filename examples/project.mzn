% Renovating a flat, in working days. Each job needs some people of each crew, and a crew's calendar has
% days when some of them are away. When is the flat ready?
%
%   dlrs --gantt project.html project.mzn project.dzn

include "cumulative.mzn";

enum Job;
enum Crew;

array [Job] of int: days;
array [Job] of set of Job: after;
% Plaster and screed must dry before anything follows.
array [Job] of int: drying;
array [Job, Crew] of int: people;
array [Crew] of int: size;
% The first day of a crew's leave, its length, and how many are away.
array [Crew] of int: leave_start;
array [Crew] of int: leave_days;
array [Crew] of int: away;
% The neighbours allow no noise on these days.
set of Job: Noisy;
set of int: quiet_days;
int: horizon;

array [Job] of var 0..horizon: start;
var 0..horizon: finish;

constraint :: "order" forall (j in Job, k in after[j]) (start[k] + days[k] + drying[k] <= start[j]);
constraint :: "handover" forall (j in Job) (start[j] + days[j] <= finish);
constraint :: "quiet days" forall (j in Noisy) (
  start[j] in {t | t in 0..horizon where (t..t + days[j] - 1) intersect quiet_days = {}}
);
% A leave is a fixed task that takes the people who are away.
constraint :: "crew" forall (c in Crew) (
  cumulative(
    [start[j] | j in Job] ++ [leave_start[c]],
    [days[j] | j in Job] ++ [leave_days[c]],
    [people[j, c] | j in Job] ++ [away[c]],
    size[c]
  )
);

solve minimize finish;

output ["\(j): day \(start[j])\n" | j in Job] ++ ["finish = \(finish);\n"];

% A project whose tasks need named workers, each covering one skill. Workers take leave, and work pauses
% over weekends, so a task's length depends on its start. Minimise the makespan.
include "globals.mzn";
include "dlrs/scheduling.mzn";

int: n_tasks; int: n_workers; int: n_skills; int: n_links; int: n_leaves; int: horizon;
set of int: Task = 1..n_tasks;
set of int: Worker = 1..n_workers;
set of int: Skill = 1..n_skills;
set of int: Leave = 1..n_leaves;
set of int: Day = 0..horizon;   % day 0 is a Monday
array [Task] of int: work;      % in working days
array [Task, Skill] of int: need;
array [Worker] of set of Skill: masters;
array [1..n_links, 1..2] of Task: link;
array [Leave] of Worker: leave_of;
array [Leave] of Day: leave_start;
array [Leave] of int: leave_days;

array [Task] of var Day: start :: add_to_output;
array [Task] of var Day: span;
array [Task, Worker, Skill] of var bool: covers;
array [Task, Worker] of var bool: on;

constraint :: "weekends" pause_between_shifts(
  start, span, work, [7 * w | w in 0..horizon div 7], [7 * w + 5 | w in 0..horizon div 7]);
constraint forall (l in 1..n_links) (start[link[l, 1]] + span[link[l, 1]] <= start[link[l, 2]]);
constraint forall (t in Task, w in Worker, s in Skill where need[t, s] = 0 \/ not (s in masters[w])) (
  not covers[t, w, s]);
constraint forall (t in Task, s in Skill) (sum (w in Worker) (covers[t, w, s]) = need[t, s]);
constraint forall (t in Task, w in Worker) (sum (s in Skill) (covers[t, w, s]) = on[t, w]);
constraint :: "worker" forall (w in Worker) (
  let { set of Leave: away = {l | l in Leave where leave_of[l] = w} } in
  cumulative(start ++ [leave_start[l] | l in away], span ++ [leave_days[l] | l in away],
             [bool2int(on[t, w]) | t in Task] ++ [1 | l in away], 1));
constraint redundant_constraint(forall (s in Skill) (
  cumulative(start, span, need[.., s], count (w in Worker) (s in masters[w]))));
constraint redundant_constraint(cumulative(start, span, [sum(need[t, ..]) | t in Task], n_workers));

var Day: objective = max (t in Task) (start[t] + span[t]);
solve minimize objective;

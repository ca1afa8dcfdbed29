% One operation may not start in a short interval, near the middle of a good schedule.
include "plain.mzn";
int: middle = (max(Step) + 1) div 2;
int: mean_load = horizon div card(Step);
int: closed_from = 2 * mean_load div 3;

constraint not (start[1, middle] in closed_from..closed_from + 20);

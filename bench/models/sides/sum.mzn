% A limit on the sum of three starts. The domains do not imply it, but only a very long schedule breaks it.
include "plain.mzn";
int: middle = (max(Step) + 1) div 2;

constraint start[1, middle] + start[2, middle] + start[3, middle] <= horizon;

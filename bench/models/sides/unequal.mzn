% Two operations of different jobs, on different machines, may not start together.
include "plain.mzn";
int: middle = (max(Step) + 1) div 2;
int: other = min(s in middle..max(Step) where machine[2, s] != machine[1, middle])(s);

constraint start[1, middle] != start[2, other];

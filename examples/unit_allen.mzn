% Allen's relations between intervals of length 1, each given by its start. This is the language D(2,1).
% Try --algorithm split.
array[1..8] of var float: start;

predicate precedes(int: i, int: j) = start[i] + 1.0 < start[j];
predicate meets(int: i, int: j) = start[i] + 1.0 = start[j];
predicate overlaps(int: i, int: j) = start[i] < start[j] /\ start[j] < start[i] + 1.0;

constraint forall(i in 1..7)(overlaps(i, i + 1) \/ meets(i, i + 1));
constraint forall(i in 1..5)(precedes(i, i + 3) \/ precedes(i + 3, i));
constraint meets(1, 3) \/ meets(3, 1);
constraint overlaps(5, 7) \/ overlaps(7, 5);

solve satisfy;

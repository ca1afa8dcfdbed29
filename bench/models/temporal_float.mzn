% Disjunctive temporal problem in continuous time: the data of temporal.mzn, with its bounds in tenths.
int: points;
array[int, int] of int: either;
set of int: Row = index_set_1of2(either);
set of int: Bound = {k | k in index_set_2of2(either) where k mod 3 = 0};
float: horizon = points * max(r in Row, k in Bound)(abs(either[r, k])) / 10;

array[1..points] of var 0.0..horizon: t;

constraint forall(r in Row)(exists(k in Bound)(t[either[r, k - 2]] - t[either[r, k - 1]] <= either[r, k] / 10));

solve satisfy;

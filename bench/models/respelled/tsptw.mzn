% Tour with time windows, with the place at each position.
include "all_different.mzn";
array[int, int] of int: travel;
array[int] of int: opens;
array[int] of int: closes;
set of int: Place = index_set(opens);
int: n = card(Place);

array[Place] of var Place: visit;
array[Place] of var min(opens)..max(closes): arrival;  % by position
array[Place] of var int: leg = [travel[visit[p], visit[p mod n + 1]] | p in Place];
var int: objective = sum(leg);

constraint all_different(visit) /\ visit[1] = 1 /\ arrival[1] = opens[1];
constraint forall(p in 2..n)(
  arrival[p] >= arrival[p - 1] + leg[p - 1] /\ arrival[p] >= opens[visit[p]] /\ arrival[p] <= closes[visit[p]]);
constraint arrival[n] + leg[n] <= closes[1];

solve minimize objective;

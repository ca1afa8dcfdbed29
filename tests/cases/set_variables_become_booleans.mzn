% checks: Set variables work, in reified positions too.
% flags: -a
% expect: solutions 18
var set of 1..3: a;
var set of 1..3: b;
constraint card(a) = 1;
constraint a subset b \/ card(b) = 1;
solve satisfy;

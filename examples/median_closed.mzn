% A median-closed system: any inequalities on two variables, and either-or bounds.
% Pushing bounds round the first two constraints only approaches the answer, a dose of exactly 4.
var float: dose;
var float: level;
var float: diluent;

constraint 2.0 * dose <= level + 3.0;
constraint 4.0 * level <= 3.0 * dose + 8.0;
constraint 3.0 * diluent >= 2.0 * dose;
constraint diluent <= 1.0 \/ diluent >= 2.5;
constraint level <= 2.0 \/ diluent >= 3.0;

solve maximize dose;

% checks: An absent task occupies nothing, and neither does one of duration zero unless the machine is strict.
% flags: -a
% expect: solutions 24
include "disjunctive_opt.mzn";
include "disjunctive_strict_opt.mzn";
var opt 0..2: loose;
var opt 0..2: strict;
var opt 0..0: long;
constraint disjunctive([long, loose], [2, 0]);
constraint disjunctive_strict([long, strict], [2, 0]);
constraint absent(long) -> occurs(loose);
solve satisfy;

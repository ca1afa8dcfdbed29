include "dlrs_values.mzn";

predicate fzn_nvalue(var int: n, array [int] of var int: xs) = n = dlrs_distinct_values(xs);

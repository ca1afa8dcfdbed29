include "dlrs_values.mzn";

predicate fzn_nvalue(var int: distinct, array [int] of var int: values) = distinct = dlrs_distinct_values(values);

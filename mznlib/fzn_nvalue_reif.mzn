include "dlrs_values.mzn";

predicate fzn_nvalue_reif(var int: distinct, array [int] of var int: values, var bool: holds) =
  holds <-> distinct = dlrs_distinct_values(values);

include "dlrs_tasks.mzn";

predicate dlrs_disjunctive_strict_opt(
  array [int] of var int: start,
  array [int] of var int: duration,
  array [int] of var bool: present
);

predicate fzn_disjunctive_strict_opt(array [int] of var opt int: start, array [int] of var int: duration) =
  dlrs_disjunctive_strict_opt(dlrs_starts(start), duration, dlrs_presences(start));

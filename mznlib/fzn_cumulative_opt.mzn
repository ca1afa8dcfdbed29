include "dlrs_tasks.mzn";

predicate dlrs_cumulative_opt(
  array [int] of var int: start,
  array [int] of var int: duration,
  array [int] of var int: demand,
  var int: capacity,
  array [int] of var bool: present
);

predicate fzn_cumulative_opt(
  array [int] of var opt int: start,
  array [int] of var int: duration,
  array [int] of var int: resource,
  var int: capacity
) = dlrs_cumulative_opt(dlrs_starts(start), duration, resource, capacity, dlrs_presences(start));

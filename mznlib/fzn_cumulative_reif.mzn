% On a long horizon, the standard library counts the demand of a task that takes no time.

include "dlrs_tasks.mzn";

predicate fzn_cumulative_reif(
  array [int] of var int: start,
  array [int] of var int: duration,
  array [int] of var int: resource,
  var int: capacity,
  var bool: bb
) = bb <-> dlrs_load_fits(array1d(start), array1d(duration), array1d(resource), capacity, [true | s in start]);

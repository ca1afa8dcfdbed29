include "dlrs_tasks.mzn";

predicate fzn_cumulative_opt_reif(
  array [int] of var opt int: start,
  array [int] of var int: duration,
  array [int] of var int: resource,
  var int: capacity,
  var bool: bb
) = bb <-> dlrs_load_fits(dlrs_starts(start), array1d(duration), array1d(resource), capacity, dlrs_presences(start));

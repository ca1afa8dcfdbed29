include "dlrs_tasks.mzn";

predicate fzn_cumulative_opt_reif(
  array [int] of var opt int: start,
  array [int] of var int: duration,
  array [int] of var int: demand,
  var int: capacity,
  var bool: holds
) = holds <-> dlrs_load_fits(dlrs_starts(start), array1d(duration), array1d(demand), capacity, dlrs_presences(start));

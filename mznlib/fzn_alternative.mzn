include "span.mzn";
include "dlrs_tasks.mzn";

predicate fzn_alternative(
  var opt int: span_start,
  var int: span_duration,
  array [int] of var opt int: start,
  array [int] of var int: duration
) =
  dlrs_one_of(span_start, span_duration, start, duration) /\
  % The bounds of the duration hold before any task is chosen.
  if length(start) > 0 /\ dlrs_is_true(occurs(span_start)) /\ forall (d in duration) (has_bounds(d)) then
    span_duration >= lb_array(duration) /\ span_duration <= ub_array(duration)
  endif;

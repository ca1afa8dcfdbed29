include "dlrs_tasks.mzn";

predicate fzn_span(
  var opt int: span_start,
  var int: span_duration,
  array [int] of var opt int: start,
  array [int] of var int: duration
) =
  let { var int: first = dlrs_start(span_start) } in
    if length(start) > 0 /\ forall (s in start) (dlrs_is_true(occurs(s))) then
      occurs(span_start) /\
      first = min(dlrs_starts(start)) /\
      first + span_duration = max(i in index_set(start)) (dlrs_start(start[i]) + duration[i])
    elseif has_bounds(first) /\ has_bounds(span_duration) then
      % With a variable for the end, each task is tied to it by a difference.
      let { var lb(first) + lb(span_duration)..ub(first) + ub(span_duration): last } in
        last = first + span_duration /\ dlrs_spans(span_start, last, start, duration)
    else
      dlrs_spans(span_start, first + span_duration, start, duration)
    endif;

% Optional tasks as plain variables. `deopt(<>)` is undefined, so a constant `<>` gets a start of 0.

function var int: dlrs_start(var opt int: start) =
  if is_fixed(start) then (if absent(fix(start)) then 0 else deopt(fix(start)) endif) else deopt(start) endif;

test dlrs_is_true(var bool: b) = if is_fixed(b) then fix(b) else false endif;

function array [int] of var int: dlrs_starts(array [int] of var opt int: start) = [dlrs_start(s) | s in start];

function array [int] of var bool: dlrs_presences(array [int] of var opt int: start) = [occurs(s) | s in start];

% The meaning of `cumulative`, with a size that does not depend on the horizon: the load is highest
% at the start of some task. All arrays count from 1.
predicate dlrs_load_fits(
  array [int] of var int: start,
  array [int] of var int: duration,
  array [int] of var int: demand,
  var int: capacity,
  array [int] of var bool: present
) =
  (length(start) = 0 \/ capacity >= 0) /\
  forall (j in index_set(start)) (
    capacity >= sum (i in index_set(start)) (
      demand[i] * (present[i] /\ start[i] <= start[j] /\ start[j] < start[i] + duration[i])
    )
  );

% The meaning of `alternative`. The present task is tied to the spanning one by plain implications,
% in which presolve sees a choice among tasks with one start.
predicate dlrs_one_of(
  var opt int: span_start,
  var int: span_duration,
  array [int] of var opt int: start,
  array [int] of var int: duration
) =
  sum (s in start) (occurs(s)) = occurs(span_start) /\
  (occurs(span_start) \/ span_duration = 0) /\
  forall (i in index_set(start)) (
    (occurs(start[i]) -> dlrs_start(start[i]) = dlrs_start(span_start)) /\
    (occurs(start[i]) -> duration[i] = span_duration)
  );

% The meaning of `span`: every present task lies within the spanning one, and some touch its ends.
predicate dlrs_spans(
  var opt int: span_start,
  var int: span_end,
  array [int] of var opt int: start,
  array [int] of var int: duration
) =
  let { var int: first = dlrs_start(span_start) } in
    (occurs(span_start) \/ span_end = first) /\
    forall (i in index_set(start)) (
      (occurs(start[i]) -> occurs(span_start)) /\
      (occurs(start[i]) -> first <= dlrs_start(start[i])) /\
      (occurs(start[i]) -> dlrs_start(start[i]) + duration[i] <= span_end)
    ) /\
    (occurs(span_start) -> exists (s in start) (occurs(s) /\ dlrs_start(s) <= first)) /\
    (occurs(span_start) -> exists (i in index_set(start)) (
      occurs(start[i]) /\ span_end <= dlrs_start(start[i]) + duration[i]
    ));

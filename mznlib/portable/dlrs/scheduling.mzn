% Set-ups, batches, calendars, reservoirs and costs over time. dlrs takes each in linear size. Any other
% solver gets a plain decomposition: minizinc -I <the folder above this file's> model.mzn
%
% Each comes in two forms. In one a task is optional through a `var opt int` start. The other has
% plain starts, and a last argument that says which tasks are present.

% Of any two present tasks, one ends and the set-up from its family to the other's passes before the
% other starts.
predicate machine_with_setups(
  array [int] of var int: start,
  array [int] of var int: duration,
  array [int] of $$F: family,
  array [$$F, $$F] of int: setup,
  array [int] of var bool: present
) =
  dlrs_fits("machine_with_setups", start, ["duration", "family", "present"],
            [index_set(duration), index_set(family), index_set(present)]) /\
  dlrs_families("machine_with_setups", array1d(start), array1d(duration), array1d(present), array1d(family), setup, false);

predicate machine_with_setups(
  array [int] of var opt int: start,
  array [int] of var int: duration,
  array [int] of $$F: family,
  array [$$F, $$F] of int: setup
) = machine_with_setups(dlrs_times(start), duration, family, setup, dlrs_occurs(start));

% The same, but tasks of one family may also run as a batch: they start and end together, and their
% sizes add up to at most the capacity.
predicate batch_machine(
  array [int] of var int: start,
  array [int] of var int: duration,
  array [int] of $$F: family,
  array [$$F, $$F] of int: setup,
  array [int] of int: size,
  int: capacity,
  array [int] of var bool: present
) =
  dlrs_fits("batch_machine", start, ["duration", "family", "size", "present"],
            [index_set(duration), index_set(family), index_set(size), index_set(present)]) /\
  assert(capacity >= 0 /\ forall (s in size) (s >= 0), "batch_machine: a size or the capacity is negative") /\
  dlrs_families("batch_machine", array1d(start), array1d(duration), array1d(present), array1d(family), setup, true) /\
  dlrs_shared(array1d(start), array1d(duration), array1d(size), capacity, array1d(present));

predicate batch_machine(
  array [int] of var opt int: start,
  array [int] of var int: duration,
  array [int] of $$F: family,
  array [$$F, $$F] of int: setup,
  array [int] of int: size,
  int: capacity
) = batch_machine(dlrs_times(start), duration, family, setup, size, capacity, dlrs_occurs(start));

% Each present task lies within one shift.
predicate within_shifts(
  array [int] of var int: start,
  array [int] of var int: duration,
  array [int] of int: opens,
  array [int] of int: closes,
  array [int] of var bool: present
) =
  dlrs_fits("within_shifts", start, ["duration", "present"], [index_set(duration), index_set(present)]) /\
  dlrs_are_shifts("within_shifts", array1d(opens), array1d(closes)) /\
  let { array [int] of int: closing = dlrs_closing(array1d(opens), array1d(closes)) } in
  forall (t in index_set(start)) (
    (present[t] -> start[t] >= closing[1]) /\
    (present[t] -> start[t] + duration[t] <= dlrs_function(start[t], closing)));

predicate within_shifts(
  array [int] of var opt int: start,
  array [int] of var int: duration,
  array [int] of int: opens,
  array [int] of int: closes
) = within_shifts(dlrs_times(start), duration, opens, closes, dlrs_occurs(start));

% Each present task starts within a shift, pauses between shifts, and lasts until its work is done.
predicate pause_between_shifts(
  array [int] of var int: start,
  array [int] of var int: duration,
  array [int] of var int: work,
  array [int] of int: opens,
  array [int] of int: closes,
  array [int] of var bool: present
) =
  dlrs_fits("pause_between_shifts", start, ["duration", "work", "present"],
            [index_set(duration), index_set(work), index_set(present)]) /\
  dlrs_are_shifts("pause_between_shifts", array1d(opens), array1d(closes)) /\
  let {
    int: n = length(opens);
    array [1..n] of int: first = array1d(opens);
    array [1..n] of int: last = array1d(closes);
    array [int] of int: before = dlrs_totals([last[s] - first[s] | s in 1..n]);
    array [int] of int: closing = dlrs_closing(first, last);
    % The working time before a time, and the time by which so much has passed.
    array [int] of int: worked = [
      if k <= 3 then [first[s], before[s], 1][k] else [last[s], before[s + 1], 0][k - 3] endif
      | s in 1..n, k in 1..6 where k <= 3 \/ s = n \/ last[s] < first[min(n, s + 1)]];
    array [int] of int: done =
      [[before[s] + 1, first[s] + 1, 1][k] | s in 1..n, k in 1..3] ++ [before[n + 1] + 1, last[n], 0];
  } in forall (t in index_set(start)) (
    let {
      var int: due = dlrs_function(start[t], worked) + work[t];
      var int: finish = dlrs_function(due, done);
    } in
      (present[t] -> start[t] >= first[1]) /\
      (present[t] -> start[t] < dlrs_function(start[t], closing)) /\
      (present[t] -> work[t] >= 0) /\
      (present[t] -> due <= before[n + 1]) /\
      (present[t] -> duration[t] >= work[t]) /\
      (present[t] -> duration[t] =
        if has_bounds(work[t]) /\ lb(work[t]) > 0 then finish - start[t] else (work[t] > 0) * (finish - start[t]) endif));

predicate pause_between_shifts(
  array [int] of var opt int: start,
  array [int] of var int: duration,
  array [int] of var int: work,
  array [int] of int: opens,
  array [int] of int: closes
) = pause_between_shifts(dlrs_times(start), duration, work, opens, closes, dlrs_occurs(start));

% Each present event adds its amount to a level, which stays between the limits. Events at one time
% count together.
predicate reservoir(
  array [int] of var int: time,
  array [int] of var int: amount,
  int: initial,
  int: least,
  int: most,
  array [int] of var bool: present
) =
  dlrs_fits("reservoir", time, ["amount", "present"], [index_set(amount), index_set(present)]) /\
  assert(initial in least..most, "reservoir: the initial level \(initial) is not within \(least)..\(most)") /\
  if dlrs_is_solver(0) then
    dlrs_reservoir(array1d(time), array1d(amount), array1d(present), initial, least, most)
  else
    dlrs_reservoir_holds(array1d(time), array1d(amount), array1d(present), initial, least, most)
  endif;

predicate reservoir(
  array [int] of var opt int: time,
  array [int] of var int: amount,
  int: initial,
  int: least,
  int: most
) = reservoir(dlrs_times(time), amount, initial, least, most, dlrs_occurs(time));

% What the present tasks pay, each its rate times the price in every unit of time that it runs.
% A price holds from its time until the next. Before the first there is none.
function var int: cost_over_time(
  array [int] of var int: start,
  array [int] of var int: duration,
  array [int] of var int: rate,
  array [int] of int: since,
  array [int] of int: price,
  array [int] of var bool: present
) =
  let {
    int: n = length(since);
    constraint dlrs_fits("cost_over_time", start, ["duration", "rate", "present"],
                         [index_set(duration), index_set(rate), index_set(present)]);
    constraint assert(n > 0 /\ length(price) = n, "cost_over_time: there are \(n) times and \(length(price)) prices");
    constraint assert(forall (p in 2..n) (array1d(since)[p - 1] < array1d(since)[p]),
                      "cost_over_time: the times of the prices do not rise");
    constraint assert(forall (t in index_set(start)) (has_bounds(start[t]) /\ has_bounds(duration[t])),
                      "cost_over_time: a start or a duration has no bounds");
    array [1..n + 1] of int: times =
      array1d(since) ++ [max([max(since) + 1] ++ [ub(start[t]) + ub(duration[t]) | t in index_set(start)])];
    array [int] of int: paid = dlrs_integral(times, [max(0, p) | p in price]);
    array [int] of int: earned = dlrs_integral(times, [max(0, -p) | p in price]);
    bool: earns = min(price) < 0;
  } in sum (t in index_set(start)) (
    present[t] * rate[t] * (
      dlrs_function(start[t] + duration[t], paid) - dlrs_function(start[t], paid) +
      if earns then dlrs_function(start[t], earned) - dlrs_function(start[t] + duration[t], earned) else 0 endif));

function var int: cost_over_time(
  array [int] of var opt int: start,
  array [int] of var int: duration,
  array [int] of var int: rate,
  array [int] of int: since,
  array [int] of int: price
) = cost_over_time(dlrs_times(start), duration, rate, since, price, dlrs_occurs(start));

% ---- What follows is not for models. ----

% dlrs's own library has a more specific test, which says true.
test dlrs_is_solver(var int: any_number) = false;

function array [int] of var int: dlrs_times(array [int] of var opt int: times) =
  arrayXd(times, [if is_fixed(t) then (if absent(fix(t)) then 0 else deopt(fix(t)) endif) else deopt(t) endif | t in times]);

function array [int] of var bool: dlrs_occurs(array [int] of var opt int: times) =
  arrayXd(times, [occurs(t) | t in times]);

test dlrs_fits(string: caller, array [int] of var int: tasks, array [int] of string: names, array [int] of set of int: indices) =
  forall (i in index_set(names)) (
    assert(indices[i] = index_set(tasks) \/ card(indices[i]) + length(tasks) = 0,
           caller ++ ": `" ++ names[i] ++ "` has the indices \(indices[i]), and the tasks have \(index_set(tasks))"));

test dlrs_are_shifts(string: caller, array [int] of int: opens, array [int] of int: closes) =
  assert(length(opens) > 0 /\ length(opens) = length(closes),
         caller ++ ": \(length(opens)) shifts open and \(length(closes)) close",
    forall (s in index_set(opens)) (
      assert(opens[s] < closes[s], caller ++ ": shift \(s) closes no later than it opens") /\
      assert(s = 1 \/ closes[max(1, s - 1)] <= opens[s], caller ++ ": shift \(s) opens before shift \(s - 1) closes")));

% The sums of the first 0, 1, 2 and so on numbers, by halves so that it takes near-linear time.
function array [int] of int: dlrs_totals(array [int] of int: numbers) =
  if length(numbers) <= 8 then
    [sum (i in 1..last) (numbers[i]) | last in 0..length(numbers)]
  else
    let {
      int: half = length(numbers) div 2;
      array [int] of int: low = dlrs_totals([numbers[i] | i in 1..half]);
      array [int] of int: high = dlrs_totals([numbers[i] | i in half + 1..length(numbers)]);
    } in low ++ [low[half + 1] + high[i] | i in 2..length(high)]
  endif;

% When the last shift to have opened closes.
function array [int] of int: dlrs_closing(array [int] of int: opens, array [int] of int: closes) =
  [[opens[s], closes[s], 0][k] | s in index_set(opens), k in 1..3];

function array [int] of int: dlrs_integral(array [int] of int: times, array [int] of int: prices) =
  let { array [int] of int: before = dlrs_totals([prices[p] * (times[p + 1] - times[p]) | p in index_set(prices)]) } in
    [[times[p], before[p], if p <= length(prices) then prices[p] else 0 endif][k] | p in index_set(times), k in 1..3];

% A function that never falls, by the first argument, the value there and the slope of each piece.
% It is flat before the first piece and from the last on.
function var int: dlrs_function(var int: argument, array [int] of int: pieces) :: promise_total =
  let {
    int: n = length(pieces) div 3;
    var pieces[2]..pieces[3 * n - 1]: result;
    constraint
      if dlrs_is_solver(0) then
        dlrs_piecewise(argument, pieces, result)
      else
        let {
          var 1..n: piece = 1 + sum (p in 2..n) (argument >= pieces[3 * p - 2]);
          array [1..3] of var int: own = [[pieces[3 * p - 3 + k] | p in 1..n][piece] | k in 1..3];
        } in result = own[2] + own[3] * max(0, argument - own[1])
      endif;
  } in result;

predicate dlrs_piecewise(var int: argument, array [int] of int: pieces, var int: result);

predicate dlrs_families(
  string: caller,
  array [int] of var int: start,
  array [int] of var int: duration,
  array [int] of var bool: present,
  array [int] of $$F: family,
  array [$$F, $$F] of int: setup,
  bool: allows_batches
) =
  let { set of int: families = index_set_1of2(setup) } in
  assert(families = index_set_2of2(setup), caller ++ ": the rows and the columns of `setup` have different indices") /\
  assert(forall (s in setup) (s >= 0), caller ++ ": a set-up is negative") /\
  forall (f in family) (assert(f in families, caller ++ ": `setup` has no row for the family \(f)")) /\
  let { array [int] of int: row = [f - min(families) + 1 | f in family] } in
  if dlrs_is_solver(0) then
    dlrs_setups(start, duration, present, row, array1d(setup), allows_batches)
  else
    dlrs_setups_hold(start, duration, present, row, array1d(setup), allows_batches)
  endif;

predicate dlrs_setups(
  array [int] of var int: start, array [int] of var int: duration, array [int] of var bool: present,
  array [int] of int: family, array [int] of int: setup, bool: allows_batches
);

predicate dlrs_setups_reif(
  array [int] of var int: start, array [int] of var int: duration, array [int] of var bool: present,
  array [int] of int: family, array [int] of int: setup, bool: allows_batches, var bool: holds
) = holds <-> dlrs_setups_hold(start, duration, present, family, setup, allows_batches);

predicate dlrs_setups_hold(
  array [int] of var int: start, array [int] of var int: duration, array [int] of var bool: present,
  array [int] of int: family, array [int] of int: setup, bool: allows_batches
) =
  let { int: count = round(sqrt(length(setup))) } in
  forall (d in duration) (d >= 0) /\
  forall (a, b in index_set(start) where a < b) (
    present[a] /\ present[b] ->
      start[a] + duration[a] + setup[(family[a] - 1) * count + family[b]] <= start[b] \/
      start[b] + duration[b] + setup[(family[b] - 1) * count + family[a]] <= start[a] \/
      allows_batches /\ family[a] = family[b] /\ start[a] = start[b] /\ duration[a] = duration[b]);

predicate dlrs_shared(
  array [int] of var int: start, array [int] of var int: duration, array [int] of int: size, int: capacity,
  array [int] of var bool: present
) =
  if dlrs_is_solver(0) then
    dlrs_cumulative_opt(start, duration, size, capacity, present)
  else
    dlrs_sizes_fit(start, duration, size, capacity, present)
  endif;

predicate dlrs_cumulative_opt(
  array [int] of var int: start, array [int] of var int: duration, array [int] of var int: demand, var int: capacity,
  array [int] of var bool: present
);

predicate dlrs_cumulative_opt_reif(
  array [int] of var int: start, array [int] of var int: duration, array [int] of var int: demand, var int: capacity,
  array [int] of var bool: present, var bool: holds
) = holds <-> dlrs_sizes_fit(start, duration, demand, capacity, present);

predicate dlrs_sizes_fit(
  array [int] of var int: start, array [int] of var int: duration, array [int] of var int: size, var int: capacity,
  array [int] of var bool: present
) =
  forall (a in index_set(start)) (
    capacity >= sum (b in index_set(start)) (
      size[b] * (present[b] /\ start[b] <= start[a] /\ start[a] < start[b] + duration[b])));

predicate dlrs_reservoir(
  array [int] of var int: time, array [int] of var int: amount, array [int] of var bool: present,
  int: initial, int: least, int: most
);

predicate dlrs_reservoir_reif(
  array [int] of var int: time, array [int] of var int: amount, array [int] of var bool: present,
  int: initial, int: least, int: most, var bool: holds
) = holds <-> dlrs_reservoir_holds(time, amount, present, initial, least, most);

predicate dlrs_reservoir_holds(
  array [int] of var int: time, array [int] of var int: amount, array [int] of var bool: present,
  int: initial, int: least, int: most
) =
  forall (a in index_set(time)) (
    initial + sum (b in index_set(time)) (amount[b] * (present[b] /\ time[b] <= time[a])) in least..most);

% With a sum for each window, a change stays near its place. Differences of running totals carry it
% to the end, so only long windows get those.
predicate fzn_sliding_sum(int: low, int: up, int: window_size, array [int] of var int: xs) =
  let { array [int] of var int: entries = array1d(xs) } in
  if window_size <= 32 then
    forall(before in 0..length(xs) - window_size)(
      let { array [int] of var int: window = [entries[before + i] | i in 1..window_size] } in
      low <= sum(window) /\ sum(window) <= up
    )
  else
    let { array [0..length(xs)] of var int: total } in
    total[0] = 0 /\
    forall(i in 1..length(xs))(total[i] = total[i - 1] + entries[i]) /\
    forall(i in window_size..length(xs))(
      low <= total[i] - total[i - window_size] /\ total[i] - total[i - window_size] <= up
    )
  endif;

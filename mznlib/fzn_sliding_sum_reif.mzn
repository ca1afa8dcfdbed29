% MiniZinc's own form lacks brackets, and so lets `holds` be false while every window is within its limits.
predicate fzn_sliding_sum_reif(int: low, int: up, int: window_size, array [int] of var int: xs, var bool: b) =
  let { array [int] of var int: entries = array1d(xs) } in
  b <-> forall(before in 0..length(xs) - window_size)(
    let { var int: total = sum(i in 1..window_size)(entries[before + i]) } in low <= total /\ total <= up
  );

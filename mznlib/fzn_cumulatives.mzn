% Upper bounds on machines that nothing replenishes are one optional `cumulative` per machine.

include "fzn_cumulative_opt.mzn";
include "fzn_cumulatives_decomp.mzn";

predicate fzn_cumulatives(
  array [int] of var int: start,
  array [int] of var int: duration,
  array [int] of var int: resource,
  array [int] of var int: machine,
  array [int] of var int: bound,
  bool: is_upper_bound,
  int: min_machine
) =
  if is_upper_bound /\ forall (amount in resource ++ bound) (has_bounds(amount) /\ lb(amount) >= 0) then
    forall (m in index_set(bound)) (
      dlrs_cumulative_opt(start, duration, resource, bound[m], [chosen = m | chosen in machine])
    )
  else
    fzn_cumulatives_decomp(start, duration, resource, machine, bound, is_upper_bound)
  endif;

predicate fzn_cumulatives_reif(
  array [int] of var int: start,
  array [int] of var int: duration,
  array [int] of var int: resource,
  array [int] of var int: machine,
  array [int] of var int: bound,
  bool: is_upper_bound,
  int: min_machine,
  var bool: holds
) = holds <-> fzn_cumulatives_decomp(start, duration, resource, machine, bound, is_upper_bound);

% A batch plant: batches are mixed, react after a limited wait and fill their product's tank, from
% which packing runs draw. Units are cleaned between products. Minimise the makespan.
include "globals.mzn";
include "dlrs/scheduling.mzn";

int: n_tasks; int: n_units; int: n_products; int: horizon;
set of int: Task = 1..n_tasks;
set of int: Unit = 1..n_units;
set of int: Product = 1..n_products;
set of int: Time = 0..horizon;
array [Task] of Product: product;
array [Task] of int: duration;
array [Task] of set of Unit: units;
array [Task] of 0..n_tasks: follows;   % the task that feeds this one directly, or 0
array [Task] of int: max_wait;
array [Task] of int: amount;           % positive: filled at the end; negative: drawn at the start
array [Unit] of int: cleaning;
array [Product] of int: initial;
array [Product] of int: capacity;

array [Task] of var Time: start :: add_to_output;
array [Task, Unit] of var opt Time: start_on;
array [Task] of var int: moved = [start[t] + if amount[t] > 0 then duration[t] else 0 endif | t in Task];

constraint forall (t in Task, u in Unit diff units[t]) (absent(start_on[t, u]));
constraint forall (t in Task) (
  alternative(start[t], duration[t], [start_on[t, u] | u in units[t]], [duration[t] | u in units[t]]));
constraint :: "unit" forall (u in Unit) (
  let { set of Task: here = {t | t in Task where u in units[t]} } in
  machine_with_setups([start_on[t, u] | t in here], [duration[t] | t in here], [product[t] | t in here],
                      array2d(Product, Product, [cleaning[u] * (a != b) | a, b in Product])));
constraint :: "waiting" forall (t in Task where follows[t] > 0) (
  let { var int: wait = start[t] - start[follows[t]] - duration[follows[t]] } in 0 <= wait /\ wait <= max_wait[t]);
constraint :: "tank" forall (p in Product) (
  let { set of Task: flows = {t | t in Task where product[t] = p /\ amount[t] != 0} } in
  reservoir([moved[t] | t in flows], [amount[t] | t in flows], initial[p], 0, capacity[p]));

var Time: objective = max (t in Task) (start[t] + duration[t]);
solve minimize objective;

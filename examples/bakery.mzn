% A bakery's night. Each batch is mixed, shaped, left to rise and baked. How early can the last be ready?
%
%   dlrs --gantt bakery.html bakery.mzn bakery.dzn

include "cumulative.mzn";
include "disjunctive.mzn";

enum Batch;
enum Step = {Mix, Shape, Bake};

array [Batch, Step] of int: minutes;
array [Batch] of int: least_rise;
array [Batch] of int: most_rise;
array [Batch] of int: trays;
int: oven_trays;
int: bakers;
% The mixer and the oven share one supply.
array [Step] of int: kilowatts;
int: supply;
int: opening;

array [Batch, Step] of var 0..opening: start;
var 0..opening: ready;

function var int: end(Batch: b, Step: s) = start[b, s] + minutes[b, s];

constraint :: "mix before shaping" forall (b in Batch) (end(b, Mix) <= start[b, Shape]);
constraint :: "rise long enough" forall (b in Batch) (end(b, Shape) + least_rise[b] <= start[b, Bake]);
constraint :: "do not overprove" forall (b in Batch) (start[b, Bake] <= end(b, Shape) + most_rise[b]);
constraint :: "all baked" forall (b in Batch) (end(b, Bake) <= ready);

constraint :: "mixer" disjunctive([start[b, Mix] | b in Batch], [minutes[b, Mix] | b in Batch]);
constraint :: "bakers"
  cumulative([start[b, Shape] | b in Batch], [minutes[b, Shape] | b in Batch], [1 | b in Batch], bakers);
constraint :: "oven"
  cumulative([start[b, Bake] | b in Batch], [minutes[b, Bake] | b in Batch], [trays[b] | b in Batch], oven_trays);
constraint :: "power" cumulative(
  [start[b, s] | b in Batch, s in Step],
  [minutes[b, s] | b in Batch, s in Step],
  [kilowatts[s] | b in Batch, s in Step],
  supply
);

solve minimize ready;

output ["\(b): mix at \(start[b, Mix]), shape at \(start[b, Shape]), bake at \(start[b, Bake])\n" | b in Batch] ++
  ["ready = \(ready);\n"];

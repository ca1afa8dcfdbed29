% A machine shop. Each order visits the machines along its route, and a machine is set up again when the
% material changes. Which plan costs least in penalties for late delivery?
%
%   dlrs --gantt shop.html machine_shop.mzn machine_shop.dzn

enum Order;
enum Machine;
enum Material;

array [Order, 1..card(Machine)] of Machine: route;
array [Order, Machine] of int: minutes;
array [Order] of Material: material;
array [Material, Material] of int: setup;
array [Order] of int: arrival;
array [Order] of int: due;
array [Order] of int: penalty;

int: horizon = max(arrival) + sum(minutes) + length(minutes) * max(setup);
array [Order, Machine] of var 0..horizon: start;

function var int: end(Order: o, Machine: m) = start[o, m] + minutes[o, m];

constraint :: "material arrives" forall (o in Order) (start[o, route[o, 1]] >= arrival[o]);
constraint :: "route" forall (o in Order, k in 2..card(Machine)) (end(o, route[o, k - 1]) <= start[o, route[o, k]]);
constraint :: "station" forall (m in Machine, a, b in Order where a < b) (
  end(a, m) + setup[material[a], material[b]] <= start[b, m] \/
  end(b, m) + setup[material[b], material[a]] <= start[a, m]
);

var int: cost = sum (o in Order) (penalty[o] * max(0, end(o, route[o, card(Machine)]) - due[o]));

solve minimize cost;

output ["\(o): done at \(max(m in Machine) (fix(start[o, m]) + minutes[o, m])), due at \(due[o])\n" | o in Order] ++
  ["cost = \(cost);\n"];

% A whole plant: orders are mixed, cured in batches and packed. It has alternative mixers with set-ups,
% shifts, a crew, a stock of resin and a tariff. Minimise the cost of energy plus that of tardiness.
include "cumulative.mzn";
include "dlrs/scheduling.mzn";

enum Order;
enum Colour;
enum Mixer;
array [Order] of Colour: colour;
array [Order] of int: size;
array [Order] of int: due;
array [Colour, Colour] of int: washing;
array [Mixer] of int: minutes_per_unit;
array [Colour] of int: curing;
int: oven_capacity;
int: operators;
array [int] of int: opens;
array [int] of int: closes;
array [int] of int: delivered_at;
array [int] of int: delivered;
int: silo;
array [int] of int: price_since;
array [int] of int: price;
int: late_cost;

set of int: Time = 0..max(closes);
array [Order] of var Mixer: mixer;
array [Order] of var Time: mix;
array [Order] of var Time: cure;
array [Order] of var Time: pack;
array [Order] of var int: mixing = [size[o] * minutes_per_unit[mixer[o]] | o in Order];
array [Order] of int: cured_in = [curing[colour[o]] | o in Order];
array [Order] of var Time: packing;

constraint forall (o in Order) (mix[o] + mixing[o] <= cure[o] /\ cure[o] + cured_in[o] <= pack[o]);
constraint :: "mixer" forall (m in Mixer) (
  machine_with_setups(mix, mixing, colour, washing, [mixer[o] = m | o in Order]));
constraint :: "oven" batch_machine(cure, cured_in, colour, array2d(Colour, Colour, [0 | a, b in Colour]),
                                   size, oven_capacity);
% Mixing cannot be interrupted, packing can, and the oven runs by itself.
constraint :: "shifts" within_shifts(mix, mixing, opens, closes) /\
  pause_between_shifts(pack, packing, [20 * size[o] | o in Order], opens, closes);
constraint :: "operators" cumulative(mix ++ pack, mixing ++ packing, [1 | task in 1..2 * card(Order)], operators);
constraint :: "resin" reservoir(mix ++ delivered_at, [-size[o] | o in Order] ++ delivered, 0, 0, silo);

var int: energy = cost_over_time(mix, mixing, [1 | o in Order], price_since, price);
var int: tardiness = sum (o in Order) (max(0, pack[o] + packing[o] - due[o]));
solve minimize energy + late_cost * tardiness;

% Two machines share a crew of two, which is always enough.
include "cumulative.mzn";
include "plain.mzn";
set of int: Crewed = min(machine)..min(machine) + 1;

constraint cumulative([start[j, s] | j in Job, s in Step where machine[j, s] in Crewed],
                      [duration[j, s] | j in Job, s in Step where machine[j, s] in Crewed],
                      [1 | j in Job, s in Step where machine[j, s] in Crewed], 2);

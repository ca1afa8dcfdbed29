% FlatZinc lists a set with a hole value by value, and a day has 86,400,000 milliseconds. So domains
% are written as ranges, and their holes reach dlrs like any constant set: as the ends of its ranges.
% That covers `var opt 1000..86400000` too, which MiniZinc represents by 0 when it is absent.

include "dlrs_options.mzn";

predicate dlrs_in_ranges(var int: value, array [int] of int: ends);
predicate dlrs_in_ranges_reif(var int: value, array [int] of int: ends, var bool: holds);

function array [int] of int: dlrs_ends(set of int: values) =
  let { int: largest = 9223372036854775807 } in
    [if end = infinity then largest elseif end = -infinity then -largest else end endif | end in set_to_ranges(values)];

predicate set_in(var int: x, set of int: s) = dlrs_in_ranges(x, dlrs_ends(s));

predicate set_in_reif(var int: x, set of int: s, var bool: b) =
  dlrs_in_ranges_reif(x, dlrs_ends(s), b);

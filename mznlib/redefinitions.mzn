include "dlrs_ranges.mzn";

% Set variables become arrays of Booleans.
include "nosets.mzn";

% dlrs reads the _imp forms of the builtins, but this library does not declare them: older MiniZincs
% compile some models wrongly once they exist, and presolve finds the same implications itself.

% Tells dlrs/scheduling.mzn that its predicates are native, by being more specific than its own test.
test dlrs_is_solver(int: any_number) = true;

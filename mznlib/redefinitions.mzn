include "dlrs_ranges.mzn";

% Set variables become arrays of Booleans.
include "nosets.mzn";

% dlrs reads the _imp forms of the builtins, but this library does not declare them: MiniZinc 2.6.4
% compiles some models wrongly once they exist, and presolve finds the same implications itself.

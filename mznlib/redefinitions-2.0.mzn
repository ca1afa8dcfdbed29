% These reach dlrs whole, instead of as chains of binary constraints.

predicate array_int_maximum(var int: m, array [int] of var int: xs);
predicate array_int_minimum(var int: m, array [int] of var int: xs);
predicate array_float_maximum(var float: m, array [int] of var float: xs);
predicate array_float_minimum(var float: m, array [int] of var float: xs);

predicate array_int_maximum_reif(var int: m, array [int] of var int: xs, var bool: b) =
  b <-> if length(xs) = 0 then false else m = max(xs) endif;
predicate array_int_minimum_reif(var int: m, array [int] of var int: xs, var bool: b) =
  b <-> if length(xs) = 0 then false else m = min(xs) endif;
predicate array_float_maximum_reif(var float: m, array [int] of var float: xs, var bool: b) =
  b <-> if length(xs) = 0 then false else m = max(xs) endif;
predicate array_float_minimum_reif(var float: m, array [int] of var float: xs, var bool: b) =
  b <-> if length(xs) = 0 then false else m = min(xs) endif;

% Under its own name, MiniZinc 2.6.4 drops a reified clause that is false although a literal is true.
predicate dlrs_clause_reif(array [int] of var bool: positive, array [int] of var bool: negative, var bool: b);

predicate bool_clause_reif(array [int] of var bool: xs, array [int] of var bool: ys, var bool: b) =
  dlrs_clause_reif(xs, ys, b);

% For `dlrs --gantt` and `dlrs --explain` on a model: calls that constrain nothing, and name their
% arguments. The annotation is JSON: the name, and then the labels of each index set.

include "dlrs_tasks.mzn";

predicate dlrs_name_int(int: number, array [int] of var int: elements);
predicate dlrs_name_float(int: number, array [int] of var float: elements);
predicate dlrs_name_presence(int: number, array [int] of var bool: elements);
predicate dlrs_name_value(int: number, array [int] of int: elements);

function ann: dlrs_label(string: name, array [int] of string: indices) =
  mzn_expression_name("[" ++ join(",", [showJSON(name)] ++ indices) ++ "]");

% A short list of constants may name a fixed task, such as the leave of each crew.
predicate dlrs_integers(int: number, string: name, array [int] of string: indices, array [int] of var $$E: elements) =
  if not is_fixed(elements) \/ length(indices) = 1 /\ length(elements) <= 100 then
    dlrs_name_int(number, elements) :: dlrs_label(name, indices)
  endif;

predicate dlrs_floats(int: number, string: name, array [int] of string: indices, array [int] of var float: elements) =
  if not is_fixed(elements) then dlrs_name_float(number, elements) :: dlrs_label(name, indices) endif;

predicate dlrs_optionals(int: number, string: name, array [int] of string: indices, array [int] of var opt int: elements) =
  if exists (element in elements) (not is_fixed(element)) then
    dlrs_name_int(number, dlrs_starts(elements)) :: dlrs_label(name, indices) /\
    dlrs_name_presence(number, dlrs_presences(elements)) :: dlrs_label(name, indices)
  endif;

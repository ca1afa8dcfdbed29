predicate dlrs_table_bool(array [int] of var bool: values, array [int] of bool: rows);

predicate fzn_table_bool(array [int] of var bool: values, array [int, int] of bool: rows) =
  if length(values) = 0 then card(index_set_1of2(rows)) > 0 else dlrs_table_bool(values, array1d(rows)) endif;

% The standard library refuses a reified table of Booleans.

predicate fzn_table_bool_reif(array [int] of var bool: values, array [int, int] of bool: rows, var bool: holds) =
  holds <-> exists (row in index_set_1of2(rows)) (
    forall (column in index_set(values)) (values[column] = rows[row, column])
  );

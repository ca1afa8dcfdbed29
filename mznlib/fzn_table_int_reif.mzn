% The standard library refuses a reified table of more than five columns.

predicate fzn_table_int_reif(array [int] of var int: values, array [int, int] of int: rows, var bool: holds) =
  holds <-> exists (row in index_set_1of2(rows)) (
    forall (column in index_set(values)) (values[column] = rows[row, column])
  );

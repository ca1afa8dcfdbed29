predicate fzn_on_restart_uniform_int(int: lower, int: upper, var int: result);

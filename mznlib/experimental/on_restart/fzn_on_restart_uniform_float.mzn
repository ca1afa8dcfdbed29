predicate fzn_on_restart_uniform_float(float: lower, float: upper, var float: result);

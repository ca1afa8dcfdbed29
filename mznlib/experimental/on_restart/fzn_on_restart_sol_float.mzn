predicate fzn_on_restart_sol_float(var float: source, var float: result);

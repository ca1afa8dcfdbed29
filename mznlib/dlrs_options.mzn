% See dlrs_ranges.mzn. MiniZinc takes one assignment only, and a solver configuration cannot pass the flag.
mzn_opt_only_range_domains = true;

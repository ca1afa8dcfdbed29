include "portable/dlrs/scheduling.mzn";

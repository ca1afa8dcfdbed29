% The job shop that the other models of this folder are measured against.
include "../jobshop_global.mzn";

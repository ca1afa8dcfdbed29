% The plain job shop, spelled with either-or pairs.
include "../jobshop.mzn";

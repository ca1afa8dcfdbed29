predicate dlrs_diffn_nonstrict(
  array [int] of var int: x,
  array [int] of var int: y,
  array [int] of var int: width,
  array [int] of var int: height
);

% MiniZinc allows negative sizes, which are no rectangles.
predicate fzn_diffn_nonstrict(
  array [int] of var int: x,
  array [int] of var int: y,
  array [int] of var int: width,
  array [int] of var int: height
) =
  if forall (size in width ++ height) (has_bounds(size) /\ lb(size) >= 0) then
    dlrs_diffn_nonstrict(x, y, width, height)
  else forall (i, j in index_set(x) where i < j) (
    width[i] = 0 \/ width[j] = 0 \/ height[i] = 0 \/ height[j] = 0 \/
    x[i] + width[i] <= x[j] \/ x[j] + width[j] <= x[i] \/
    y[i] + height[i] <= y[j] \/ y[j] + height[j] <= y[i]
  ) endif;

% Strip packing with a four-way disjunction for each two rectangles.
int: strip_width;
array[int] of int: width;
array[int] of int: height;
set of int: Item = index_set(width);

array[Item] of var 0..strip_width: x;
array[Item] of var 0..sum(height): y;
var int: objective = max(i in Item)(y[i] + height[i]);

constraint forall(i in Item)(x[i] + width[i] <= strip_width);
constraint forall(i, j in Item where i < j)(
  x[i] + width[i] <= x[j] \/ y[i] + height[i] <= y[j] \/ x[j] + width[j] <= x[i] \/ y[j] + height[j] <= y[i]);

solve minimize objective;

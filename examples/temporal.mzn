% A disjunctive temporal problem, in minutes after eight: how soon can Ann and Bo start their meeting?
var 0..240: ann_leaves;
var 0..240: ann_arrives;
var 0..240: bo_leaves;
var 0..240: bo_arrives;
var 0..240: meeting;

% Ann drives for 20 minutes, or walks for 50. Bo's trains leave at 8:10 and 8:40, and take 25.
constraint ann_arrives - ann_leaves = 20 \/ ann_arrives - ann_leaves = 50;
constraint bo_leaves = 10 \/ bo_leaves = 40;
constraint bo_arrives - bo_leaves = 25;

% Ann leaves at least 20 minutes after Bo, or else Bo takes the dog out and leaves after 8:30.
constraint ann_leaves - bo_leaves >= 20 \/ bo_leaves > 30;
constraint meeting >= ann_arrives /\ meeting >= bo_arrives;

solve minimize meeting;

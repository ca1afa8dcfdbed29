% The point algebra: events that are only before, not after, or apart from each other.
var float: alarm;
var float: coffee;
var float: news;
var float: shower;
var float: leave;

constraint alarm < coffee /\ alarm <= shower;
constraint coffee <= news /\ news <= leave /\ shower < leave;
constraint shower != coffee /\ shower != news;

solve satisfy;

% `next` has a row for each state from 1 on, and a column for each symbol from `first_symbol` on.
predicate dlrs_regular(
  array [int] of var int: word, int: first_symbol, int: symbols, array [int] of int: next, int: start, set of int: accepting
);

% The run is a function of the word, with state 0 for a word that has failed, so the negation is sound too.
predicate dlrs_accepts(
  array [int] of var int: word, set of int: symbols, array [int, int] of int: next, int: start, set of int: accepting,
  var bool: holds
) =
  let {
    array [int] of var int: letter = array1d(word);
    int: states = card(index_set_1of2(next));
    int: first = min(symbols);
    array [0..states, 0..card(symbols)] of int: step = array2d(0..states, 0..card(symbols), [
      if q = 0 \/ s = 0 then 0 else array1d(next)[(q - 1) * card(symbols) + s] endif
    | q in 0..states, s in 0..card(symbols)]);
    array [0..length(word)] of var 0..states: state;
    array [1..length(word)] of var 0..card(symbols): column;
  } in
    state[0] = start /\
    forall (i in 1..length(word)) (
      column[i] = (letter[i] in symbols) * (letter[i] - first + 1) /\ state[i] = step[state[i - 1], column[i]]
    ) /\
    (holds <-> state[length(word)] in accepting);

include "fzn_all_different_int.mzn";

% A literal for each value links the two arrays, unless there would be too many.
predicate fzn_inverse(array [int] of var int: forward, array [int] of var int: backward) =
  if length(forward) != length(backward) then false
  elseif length(forward) = 0 then true
  else
    forall(i in index_set(forward))(forward[i] in index_set(backward)) /\
    forall(j in index_set(backward))(backward[j] in index_set(forward)) /\
    fzn_all_different_int(forward) /\ fzn_all_different_int(backward) /\
    if length(forward) <= 250 then
      forall(i in index_set(forward), j in index_set(backward))(forward[i] = j <-> backward[j] = i)
    else
      forall(i in index_set(forward))(backward[forward[i]] = i) /\
      forall(j in index_set(backward))(forward[backward[j]] = j)
    endif
  endif;

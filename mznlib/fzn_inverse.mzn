include "fzn_all_different_int.mzn";

% A literal for each value links the two arrays, unless there would be too many.
predicate fzn_inverse(array [int] of var int: f, array [int] of var int: invf) =
  if length(f) != length(invf) then false
  elseif length(f) = 0 then true
  else
    forall(i in index_set(f))(f[i] in index_set(invf)) /\
    forall(j in index_set(invf))(invf[j] in index_set(f)) /\
    fzn_all_different_int(f) /\ fzn_all_different_int(invf) /\
    if length(f) <= 250 then
      forall(i in index_set(f), j in index_set(invf))(f[i] = j <-> invf[j] = i)
    else
      forall(i in index_set(f))(invf[f[i]] = i) /\
      forall(j in index_set(invf))(f[invf[j]] = j)
    endif
  endif;

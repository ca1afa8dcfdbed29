//! The meaning of every builtin, written a third time in the most naive way, for brute force.

/// The values of each argument. They are small multiples of a half, so doubles are exact.
pub type Arguments<'a> = &'a [Vec<f64>];

type Meaning = Box<dyn Fn(Arguments) -> bool>;

/// A predicate, a letter for the type of each argument, and whether it holds.
///
/// `b`, `i` and `f` are a Boolean, an integer and a float; `k` and `c` a constant integer and float;
/// `s` a set. Capitals are arrays of one length, and `N` is Booleans of another. `T` and `U` are rows
/// of integers and Booleans, `D` the coefficients of a difference, `P` two floats, and `1` is 1 or 0.
pub struct Builtin {
    pub name: String,
    pub types: String,
    pub holds: Meaning,
}

fn builtin(name: &str, types: &str, holds: impl Fn(Arguments) -> bool + 'static) -> Builtin {
    Builtin {
        name: name.into(),
        types: types.into(),
        holds: Box::new(holds),
    }
}

/// Every builtin in every form.
pub fn builtins() -> Vec<Builtin> {
    let mut all = functions();
    all.extend(globals());
    all.extend(relations());
    for (suffix, is_equivalence) in [("_reif", true), ("_imp", false)] {
        all.extend(
            relations()
                .into_iter()
                .map(|relation| controlled(relation, suffix, is_equivalence)),
        );
    }
    all.extend(
        connectives()
            .into_iter()
            .map(|connective| controlled(connective, "", true)),
    );
    all
}

fn controlled(
    Builtin { name, types, holds }: Builtin,
    suffix: &str,
    is_equivalence: bool,
) -> Builtin {
    builtin(&format!("{name}{suffix}"), &format!("{types}b"), move |a| {
        let (control, rest) = a.split_last().unwrap();
        if control[0] == 1.0 {
            holds(rest)
        } else {
            !is_equivalence || !holds(rest)
        }
    })
}

fn connectives() -> Vec<Builtin> {
    vec![
        builtin("bool_and", "bb", |a| a[0][0] + a[1][0] == 2.0),
        builtin("bool_or", "bb", |a| a[0][0] + a[1][0] >= 1.0),
        builtin("bool_xor", "bb", |a| a[0][0] + a[1][0] == 1.0),
        builtin("array_bool_and", "B", |a| !a[0].contains(&0.0)),
        builtin("array_bool_or", "B", |a| a[0].contains(&1.0)),
    ]
}

fn relations() -> Vec<Builtin> {
    let mut all = connectives();
    all.extend([
        builtin("bool_not", "bb", |a| a[0] != a[1]),
        builtin("bool_clause", "BN", |a| {
            a[0].contains(&1.0) || a[1].contains(&0.0)
        }),
        builtin("array_bool_xor", "B", |a| {
            a[0].iter().sum::<f64>() % 2.0 == 1.0
        }),
        builtin("set_in", "is", |a| a[1].contains(&a[0][0])),
        builtin("float_in", "fcc", |a| {
            a[1][0] <= a[0][0] && a[0][0] <= a[2][0]
        }),
    ]);
    let comparisons = [f64::eq, f64::ne, f64::le, f64::lt, f64::ge, f64::gt];
    for (suffix, compare) in ["eq", "ne", "le", "lt", "ge", "gt"]
        .into_iter()
        .zip(comparisons)
    {
        for (family, types) in [("bool", "bb"), ("int", "ii"), ("float", "ff")] {
            all.push(builtin(&format!("{family}_{suffix}"), types, move |a| {
                compare(&a[0][0], &a[1][0])
            }));
        }
        for (family, types) in [("bool", "KBi"), ("int", "KIk"), ("float", "DPc")] {
            all.push(builtin(
                &format!("{family}_lin_{suffix}"),
                types,
                move |a| compare(&a[0].iter().zip(&a[1]).map(|(c, x)| c * x).sum(), &a[2][0]),
            ));
        }
    }
    all
}

fn functions() -> Vec<Builtin> {
    let binary = |name: &str, types: &str, function: fn(f64, f64) -> f64| {
        builtin(name, types, move |a| function(a[0][0], a[1][0]) == a[2][0])
    };
    let element = |a: Arguments| {
        (1..)
            .zip(&a[1])
            .any(|(index, &value)| f64::from(index) == a[0][0] && value == a[2][0])
    };
    let mut all = vec![
        builtin("bool2int", "bi", |a| a[0] == a[1]),
        builtin("int2float", "if", |a| a[0] == a[1]),
        binary("int_plus", "iii", |x, y| x + y),
        binary("int_times", "iii", |x, y| x * y),
        binary("int_div", "iii", |x, y| (x / y).trunc()),
        binary("int_mod", "iii", |x, y| x % y),
        binary("int_pow", "iii", |x, y| x.powi(y as i32).trunc()),
        binary("int_pow_fixed", "iki", |x, y| x.powi(y as i32).trunc()),
        binary("float_plus", "fcf", |x, y| x + y),
        binary("float_times", "1ff", |x, y| x * y),
        binary("float_div", "f1f", |x, y| x / y),
        builtin("array_int_element", "iKi", element),
        builtin("array_var_int_element", "iIi", element),
        builtin("array_bool_element", "iUb", element),
        builtin("array_var_bool_element", "iBb", element),
        builtin("array_float_element", "iCf", element),
        builtin("array_var_float_element", "iFf", element),
    ];
    for (family, one, many) in [("int", "i", "iI"), ("float", "f", "fF")] {
        all.push(builtin(&format!("{family}_abs"), &one.repeat(2), |a| {
            a[0][0].abs() == a[1][0]
        }));
        for (short, long, pick) in [
            ("min", "minimum", f64::min as fn(f64, f64) -> f64),
            ("max", "maximum", f64::max),
        ] {
            all.push(binary(&format!("{family}_{short}"), &one.repeat(3), pick));
            all.push(builtin(&format!("array_{family}_{long}"), many, move |a| {
                a[1].iter().copied().reduce(pick) == Some(a[0][0])
            }));
        }
    }
    all
}

fn globals() -> Vec<Builtin> {
    let table = |a: Arguments| a[0].is_empty() || a[1].chunks(a[0].len()).any(|row| row == a[0]);
    vec![
        builtin("fzn_all_different_int", "I", |a| {
            pairs(a[0].len()).all(|(i, j)| a[0][i] != a[0][j])
        }),
        builtin("dlrs_table_int", "IT", table),
        builtin("dlrs_table_bool", "BU", table),
        builtin("dlrs_circuit", "I1", |a| circuit(&a[0], a[1][0])),
        builtin("dlrs_subcircuit", "I1", |a| subcircuit(&a[0], a[1][0])),
        builtin("dlrs_regular", "I1kT1s", regular),
        builtin("fzn_disjunctive", "II", |a| disjunctive(a, false)),
        builtin("fzn_disjunctive_strict", "II", |a| disjunctive(a, true)),
        builtin("dlrs_disjunctive_opt", "IIB", |a| disjunctive(a, false)),
        builtin("dlrs_disjunctive_strict_opt", "IIB", |a| {
            disjunctive(a, true)
        }),
        builtin("dlrs_diffn", "IIII", |a| rectangles(a, true)),
        builtin("dlrs_diffn_nonstrict", "IIII", |a| rectangles(a, false)),
        builtin("fzn_cumulative", "IIIi", cumulative),
        builtin("dlrs_cumulative_opt", "IIIiB", cumulative),
    ]
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|j| (0..j).map(move |i| (i, j)))
}

fn circuit(successors: &[f64], first: f64) -> bool {
    let count = successors.len();
    let mut walk = vec![0];
    while walk.len() <= count {
        let next = successors[walk[walk.len() - 1]] - first;
        if next < 0.0 || next >= count as f64 {
            return false;
        }
        walk.push(next as usize);
    }
    count != 1 && walk[count] == 0 && (0..count).all(|node| walk.contains(&node))
}

fn subcircuit(successors: &[f64], first: f64) -> bool {
    let nodes = (0..successors.len()).filter(|&node| successors[node] - first != node as f64);
    let nodes: Vec<usize> = nodes.collect();
    let place_of = |&node: &usize| {
        let is_next = |&other: &usize| other as f64 == successors[node] - first;
        nodes
            .iter()
            .position(is_next)
            .map_or(-1.0, |place| place as f64)
    };
    nodes.is_empty() || circuit(&nodes.iter().map(place_of).collect::<Vec<_>>(), 0.0)
}

fn regular(a: Arguments) -> bool {
    let (first, symbols, mut state) = (a[1][0], a[2][0], a[4][0]);
    for &letter in &a[0] {
        let place = (state - 1.0) * symbols + letter - first;
        if state < 1.0 || letter < first || letter >= first + symbols || place >= a[3].len() as f64
        {
            return false;
        }
        state = a[3][place as usize];
        if state < 1.0 {
            return false;
        }
    }
    a[5].contains(&state)
}

fn disjunctive(a: Arguments, strict: bool) -> bool {
    let (start, length) = (&a[0], &a[1]);
    let counts =
        |i: usize| a.get(2).is_none_or(|present| present[i] == 1.0) && (strict || length[i] > 0.0);
    let precedes = |i: usize, j: usize| start[i] + length[i] <= start[j];
    length.iter().all(|&length| length >= 0.0)
        && pairs(start.len())
            .all(|(i, j)| !counts(i) || !counts(j) || precedes(i, j) || precedes(j, i))
}

fn cumulative(a: Arguments) -> bool {
    let (start, length, demand, capacity) = (&a[0], &a[1], &a[2], a[3][0]);
    let runs = |i: usize, time: f64| {
        a.get(4).is_none_or(|present| present[i] == 1.0)
            && start[i] <= time
            && time < start[i] + length[i]
    };
    let load = |time| {
        (0..start.len())
            .filter(|&i| runs(i, time))
            .map(|i| demand[i])
            .sum::<f64>()
    };
    length.iter().chain(demand).all(|&amount| amount >= 0.0)
        && start.iter().all(|&time| load(time) <= capacity)
}

fn rectangles(a: Arguments, strict: bool) -> bool {
    let counts = |i: usize| strict || a[2][i] * a[3][i] > 0.0;
    let precedes =
        |i: usize, j: usize| (0..2).any(|axis| a[axis][i] + a[axis + 2][i] <= a[axis][j]);
    a[2].iter().chain(&a[3]).all(|&size| size >= 0.0)
        && pairs(a[0].len())
            .all(|(i, j)| !counts(i) || !counts(j) || precedes(i, j) || precedes(j, i))
}

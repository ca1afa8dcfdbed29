//! Mutated FlatZinc gets an answer or a message with its line, and never a panic or an internal error.
//!
//! `DLRS_FUZZ_ROUNDS` asks for a longer run.

use std::fs;
use std::ops::ControlFlow;
use std::time::Duration;

use dlrs::{Options, Problem};
use fastrand::Rng;

use crate::support::cases;

const FRAGMENTS: &str = "( ) [ ] { } , ; :: : .. = \" \\ % - . é 0 1 -1 0x 0o7 1e9 0.5 1.0e308 5.0e-324 infinity \
    -infinity 9223372036854775807 -9223372036854775808 9223372036854775808 true false var array of set int bool \
    float constraint solve minimize maximize satisfy predicate [] {} a[1] _0 output_var output_array([1..2]) \
    int_times int_pow int_abs int_mod set_in_reif fzn_disjunctive dlrs_circuit dlrs_table_int array_int_maximum \
    array_var_int_element bool_clause_reif float_lin_ne int_lin_eq int_lin_le_imp";

#[test]
fn mutated_files_never_crash() {
    let rounds = std::env::var("DLRS_FUZZ_ROUNDS").map_or(20_000, |rounds| rounds.parse().unwrap());
    let mut originals: Vec<_> = cases("fzn")
        .iter()
        .map(|path| fs::read_to_string(path).unwrap())
        .collect();
    originals.retain(|text| text.len() < 2000);
    let originals: Vec<_> = originals.iter().map(|text| pieces(text)).collect();
    let mut solved = 0;
    for seed in 0..rounds {
        let mut random = Rng::with_seed(seed);
        let bytes = mutate(&originals[random.usize(..originals.len())], &mut random);
        match std::panic::catch_unwind(|| read_and_solve(&bytes)) {
            Ok(was_solved) => solved += u64::from(was_solved),
            Err(_) => panic!("seed {seed}:\n{}", String::from_utf8_lossy(&bytes)),
        }
    }
    assert!(
        solved > rounds / 50,
        "only {solved} mutants reached the solver"
    );
}

fn read_and_solve(bytes: &[u8]) -> bool {
    let problem = match Problem::read(bytes) {
        Ok(problem) => problem,
        Err(error) => {
            assert!(error.line().is_some_and(|line| line > 0), "{error}");
            return false;
        }
    };
    let mut options = Options::default();
    options.time_limit = Some(Duration::from_millis(20));
    let result = problem.solve(&options, |solution| {
        assert!(solution.to_string().lines().all(|line| line.ends_with(';')));
        ControlFlow::Continue(())
    });
    assert!(
        !format!("{result:?}").contains("internal error"),
        "{result:?}"
    );
    result.is_ok()
}

/// The words and the single other characters of a file, after its header.
fn pieces(text: &str) -> Vec<&str> {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_-".contains(byte);
    let body = text.splitn(4, '\n').last().unwrap().as_bytes();
    body.chunk_by(|a, b| is_word(a) && is_word(b))
        .map(|piece| str::from_utf8(piece).unwrap())
        .collect()
}

fn mutate(original: &[&str], random: &mut Rng) -> Vec<u8> {
    let fragments: Vec<_> = FRAGMENTS.split_whitespace().collect();
    let class = |piece: &str| {
        (
            piece.parse::<f64>().is_ok(),
            piece.starts_with(char::is_alphabetic),
            piece.contains('_'),
        )
    };
    let mut pieces = original.to_vec();
    for _ in 0..random.usize(1..=3) {
        let position = random.usize(..pieces.len());
        let fragment = fragments[random.usize(..fragments.len())];
        match random.u8(..8) {
            0 => pieces[position] = "",
            1 => pieces[position] = fragment,
            2 => pieces.insert(position, fragment),
            // Like for like, which more often gets past the parser.
            _ => {
                let donor = if random.bool() {
                    fragment
                } else {
                    pieces[random.usize(..pieces.len())]
                };
                if let Some(piece) = pieces[position..]
                    .iter_mut()
                    .find(|piece| class(piece) == class(donor))
                {
                    *piece = donor;
                }
            }
        }
    }
    let mut bytes = pieces.concat().into_bytes();
    let position = random.usize(..bytes.len());
    match random.u8(..20) {
        0 => bytes.truncate(position),
        1 => bytes[position] = random.u8(..),
        _ => {}
    }
    bytes
}

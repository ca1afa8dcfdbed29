//! Small random models of every builtin, through the whole pipeline, against brute force.

use std::fmt::Write;
use std::ops::ControlFlow;

use dlrs::{Options, Outcome, Problem, Value};
use fastrand::Rng;

use crate::oracle::{Builtin, builtins};

const INTEGERS: usize = 4;
const BOOLEANS: usize = 3;

#[test]
fn each_builtin_has_the_solutions_of_brute_force() {
    for (position, builtin) in builtins().iter().enumerate() {
        // A global has far more cases than a comparison.
        let rounds = if builtin.name.starts_with("fzn") || builtin.name.starts_with("dlrs") {
            150
        } else {
            25
        };
        for round in 0..rounds {
            let mut model = RandomModel::new((position * 1000 + round) as u64);
            model.post(builtin);
            model.assert_agrees();
        }
    }
}

#[test]
fn mixed_builtins_have_the_solutions_of_brute_force() {
    let builtins = builtins();
    for seed in 0..2000 {
        let mut model = RandomModel::new(seed);
        for _ in 0..model.random.usize(2..=4) {
            let position = model.random.usize(..builtins.len());
            model.post(&builtins[position]);
        }
        model.assert_agrees();
    }
}

/// Random transitions seldom accept a word, so these automata are drawn to.
#[test]
fn automata_accept_the_words_of_brute_force() {
    let builtins = builtins();
    let regular = builtins
        .iter()
        .find(|builtin| builtin.name == "dlrs_regular")
        .unwrap();
    let mut accepted = 0;
    for seed in 0..200 {
        let mut model = RandomModel::new(seed);
        let random = &mut model.random;
        let (states, symbols, kinds) = (random.usize(1..6), random.usize(2..8), random.usize(1..8));
        let columns: Vec<Vec<usize>> = (0..kinds)
            .map(|_| (0..states).map(|_| random.usize(..=states)).collect())
            .collect();
        let next: Vec<usize> = (0..states * symbols)
            .map(|at| columns[at % symbols % kinds][at / symbols])
            .collect();
        let accepting: Vec<usize> = (1..=states).filter(|_| random.u8(..3) > 0).collect();
        let word: Vec<usize> = (0..random.usize(..7))
            .map(|_| random.usize(..INTEGERS))
            .collect();
        let letters: Vec<String> = word.iter().map(|index| format!("x{index}")).collect();
        let set = format!("{accepting:?}").replace('[', "{").replace(']', "}");
        writeln!(
            model.text,
            "constraint dlrs_regular([{}],-2,{symbols},{next:?},1,{set});",
            letters.join(",")
        )
        .unwrap();
        let constants = |values: &[usize]| {
            values
                .iter()
                .map(|&value| Term::Constant(value as f64))
                .collect()
        };
        let arguments = vec![
            word.into_iter().map(Term::Variable).collect(),
            vec![Term::Constant(-2.0)],
            constants(&[symbols]),
            constants(&next),
            constants(&[1]),
            constants(&accepting),
        ];
        model.constraints.push((regular, arguments));
        accepted += usize::from(!model.brute_force().is_empty());
        model.assert_agrees();
    }
    assert!(accepted > 60, "{accepted}");
}

#[derive(Clone, Copy)]
enum Term {
    Variable(usize),
    Constant(f64),
}

/// Integers and Booleans `x0`, `x1` and so on. Each float `f0`, `f1` equals its integer.
struct RandomModel<'a> {
    random: Rng,
    domains: Vec<Vec<i32>>,
    has_floats: bool,
    text: String,
    constraints: Vec<(&'a Builtin, Vec<Vec<Term>>)>,
}

impl<'a> RandomModel<'a> {
    fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let mut domains = vec![vec![0, 1]; INTEGERS + BOOLEANS];
        for domain in &mut domains[..INTEGERS] {
            let (first, has_holes) = (random.i32(-3..=1), random.u8(..3) == 0);
            let last = first + random.i32(0..=4) + i32::from(has_holes);
            *domain = (first..=last)
                .filter(|&value| value == last || !has_holes || random.bool())
                .collect();
        }
        Self {
            random,
            domains,
            has_floats: false,
            text: String::new(),
            constraints: Vec::new(),
        }
    }

    fn post(&mut self, builtin: &'a Builtin) {
        let length = if self.random.u8(..10) == 0 {
            0
        } else {
            self.random.usize(1..=4)
        };
        let (texts, terms): (Vec<_>, _) = builtin
            .types
            .chars()
            .map(|letter| self.argument(letter, length))
            .unzip();
        writeln!(
            self.text,
            "constraint {}({});",
            builtin.name,
            texts.join(",")
        )
        .unwrap();
        self.constraints.push((builtin, terms));
    }

    fn argument(&mut self, letter: char, length: usize) -> (String, Vec<Term>) {
        let (element, length, brackets) = match letter {
            's' => ('k', self.random.usize(0..6), ["{", "}"]),
            'N' => ('b', self.random.usize(0..3), ["[", "]"]),
            'T' => ('k', length * self.random.usize(0..20), ["[", "]"]),
            'U' => ('t', length * self.random.usize(0..6), ["[", "]"]),
            'P' => ('f', 2, ["[", "]"]),
            'D' => {
                let scale = [1.0, -1.0, 2.0, -0.5][self.random.usize(..4)];
                return (
                    format!("[{scale:?},{:?}]", -scale),
                    vec![Term::Constant(scale), Term::Constant(-scale)],
                );
            }
            _ if letter.is_ascii_uppercase() => (letter.to_ascii_lowercase(), length, ["[", "]"]),
            _ => (letter, 1, ["", ""]),
        };
        let (texts, terms): (Vec<_>, _) = (0..length).map(|_| self.term(element)).unzip();
        (brackets.join(&texts.join(",")), terms)
    }

    fn term(&mut self, letter: char) -> (String, Term) {
        let is_variable = self.random.u8(..4) > 0;
        let variable = |prefix, index| (format!("{prefix}{index}"), Term::Variable(index));
        match letter {
            'i' if is_variable => variable('x', self.random.usize(..INTEGERS)),
            'b' if is_variable => variable('x', INTEGERS + self.random.usize(..BOOLEANS)),
            'f' if is_variable => {
                self.has_floats = true;
                variable('f', self.random.usize(..INTEGERS))
            }
            'b' | 't' => {
                let value = self.random.bool();
                (value.to_string(), Term::Constant(value.into()))
            }
            'f' | 'c' => {
                let value = f64::from(self.random.i32(-5..=5)) / 2.0;
                (format!("{value:?}"), Term::Constant(value))
            }
            _ => {
                let value = self.random.i32(if letter == '1' { 0..=1 } else { -2..=3 });
                (value.to_string(), Term::Constant(value.into()))
            }
        }
    }

    /// The FlatZinc, in which the variables before `shown` are outputs.
    fn flatzinc(&self, shown: usize, goal: &str) -> String {
        let mut text = String::new();
        for (index, domain) in self.domains.iter().enumerate() {
            let members = format!("{domain:?}").replace('[', "{").replace(']', "}");
            let output = if index < shown { " :: output_var" } else { "" };
            writeln!(
                text,
                "var {}: x{index}{output};",
                if index < INTEGERS { &members } else { "bool" }
            )
            .unwrap();
        }
        for index in (0..INTEGERS).filter(|_| self.has_floats) {
            writeln!(
                text,
                "var float: f{index};\nconstraint int2float(x{index},f{index});"
            )
            .unwrap();
        }
        format!("{text}{}solve {goal};", self.text)
    }

    fn brute_force(&self) -> Vec<Vec<i32>> {
        let mut assignments = vec![Vec::new()];
        for domain in &self.domains {
            let extend = |partial: Vec<i32>| {
                domain
                    .iter()
                    .map(move |&value| [&partial[..], &[value]].concat())
            };
            assignments = assignments.into_iter().flat_map(extend).collect();
        }
        assignments.retain(|values| {
            let value = |term: &Term| match *term {
                Term::Variable(index) => values[index].into(),
                Term::Constant(value) => value,
            };
            self.constraints.iter().all(|(builtin, arguments)| {
                (builtin.holds)(
                    &arguments
                        .iter()
                        .map(|terms| terms.iter().map(value).collect())
                        .collect::<Vec<_>>(),
                )
            })
        });
        assignments
    }

    /// Compares all solutions, those projected on some outputs, and an optimum.
    fn assert_agrees(&mut self) {
        let expected = self.brute_force();
        let outcome = if expected.is_empty() {
            Outcome::Unsatisfiable
        } else {
            Outcome::Complete
        };
        for shown in [self.domains.len(), self.random.usize(1..=INTEGERS)] {
            let text = self.flatzinc(shown, "satisfy");
            let mut projected: Vec<_> = expected
                .iter()
                .map(|values| values[..shown].to_vec())
                .collect();
            projected.dedup();
            let mut found = solutions(&text, shown, &outcome);
            found.sort();
            assert_eq!(found, projected, "\n{text}");
        }
        let (index, maximize) = (self.random.usize(..INTEGERS), self.random.bool());
        let text = self.flatzinc(
            INTEGERS,
            &format!(
                "{} x{index}",
                if maximize { "maximize" } else { "minimize" }
            ),
        );
        let values = expected.iter().map(|values| values[index]);
        let best = if maximize { values.max() } else { values.min() };
        assert_eq!(
            solutions(&text, INTEGERS, &outcome)
                .last()
                .map(|values| values[index]),
            best,
            "\n{text}"
        );
    }
}

fn solutions(text: &str, shown: usize, outcome: &Outcome) -> Vec<Vec<i32>> {
    let mut options = Options::default();
    options.all_solutions = true;
    let mut found = Vec::new();
    let result = text.parse().and_then(|problem: Problem| {
        problem.solve(&options, |solution| {
            let value = |index| match solution.get(&format!("x{index}")).unwrap()[..] {
                [Value::Integer(value)] => value as i32,
                _ => panic!("x{index} is not an integer"),
            };
            found.push((0..shown).map(value).collect());
            ControlFlow::Continue(())
        })
    });
    assert_eq!(result.as_ref(), Ok(outcome), "\n{text}");
    found
}

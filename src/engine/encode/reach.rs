//! How long before the objective a time must lie, and what a task's presence adds to that.
//!
//! Any path gives a valid bound, so the searches here may stop early.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Encoding, Post};
use crate::model::{Grouped, Literal, SignedVar, Var, View};
use crate::tuning::{MOST_IMPLIED_LITERALS, MOST_TRIED_STEPS, PASSES_FOR_TAILS};

/// `condition -> key <= next + weight - duration`, for the signed variable that it is listed under.
#[derive(Clone, Copy)]
struct Step {
    condition: Literal,
    next: SignedVar,
    weight: i128,
    duration: View,
}

/// The edges and implications of an encoding, by where they start.
pub struct Reach<'a> {
    encoding: &'a Encoding,
    steps: Grouped<Step>,
    /// By the variable of its first literal, each implication that a binary clause makes.
    implications: Grouped<[Literal; 2]>,
    /// By signed variable, how far above the objective's it may lie.
    leads: Vec<Option<i128>>,
}

/// What follows from a literal within a few implications.
pub struct Given<'a> {
    reach: &'a Reach<'a>,
    uppers: FxHashMap<SignedVar, i128>,
}

fn steps_of(encoding: &Encoding, is_wanted: impl Fn(Literal) -> bool) -> Vec<(SignedVar, Step)> {
    let mut steps = Vec::new();
    for edge in encoding
        .edges
        .iter()
        .filter(|edge| is_wanted(edge.condition.wide()))
    {
        steps.extend([*edge, edge.mirror()].map(|edge| {
            let step = Step {
                condition: edge.condition.wide(),
                next: edge.source,
                weight: edge.weight,
                duration: View::constant(0),
            };
            (edge.target, step)
        }));
    }
    for edge in encoding
        .posts
        .iter()
        .filter_map(Post::as_offset_edge::<i128>)
    {
        let (condition, [x, y, z]) = (edge.condition.wide(), edge.terms);
        let roles = [
            [x, y, z],
            [x, z, y],
            [y, x, z],
            [y, z, x],
            [z, x, y],
            [z, y, x],
        ];
        let step = |[key, duration, next]: [SignedVar; 3]| {
            (
                key,
                Step {
                    condition,
                    next: -next,
                    weight: edge.bound,
                    duration: duration.into(),
                },
            )
        };
        steps.extend(roles.into_iter().filter(|_| is_wanted(condition)).map(step));
    }
    steps
}

impl<'a> Reach<'a> {
    /// Only the variables before `model_variables` count in conditions: the others order tasks.
    pub fn new(encoding: &'a Encoding, objective: SignedVar, model_variables: usize) -> Self {
        let (space, sides) = (&encoding.space, 2 * encoding.space.variables.len());
        let is_own = |literal: Literal| literal.var.var().index() < model_variables;
        let steps = steps_of(encoding, is_own);
        let fixed = steps
            .iter()
            .filter(|pair| space.truth(pair.1.condition) == Some(true));
        let incoming = Grouped::new(
            sides,
            fixed.map(|&(key, step)| {
                (
                    step.next.index(),
                    (key, step.weight - space.lower(step.duration)),
                )
            }),
        );
        let mut leads = vec![None; sides];
        leads[objective.index()] = Some(0);
        let (mut queue, mut budget) = (
            VecDeque::from([(objective, 0)]),
            PASSES_FOR_TAILS * incoming.items.len(),
        );
        while let Some((side, lead)) = queue.pop_front() {
            let keys = &incoming[side.index()];
            if leads[side.index()] != Some(lead) || keys.len() > budget {
                continue;
            }
            budget -= keys.len();
            for &(key, weight) in keys {
                if leads[key.index()].is_none_or(|old| lead + weight < old)
                    && (lead + weight).abs() < 1 << 104
                {
                    leads[key.index()] = Some(lead + weight);
                    queue.push_back((key, lead + weight));
                }
            }
        }
        let binary = encoding.clauses().filter(|clause| clause.len() == 2);
        let implications: Vec<[Literal; 2]> = binary
            .flat_map(|pair| [[!pair[0], pair[1]], [!pair[1], pair[0]]])
            .collect();
        Self {
            steps: Grouped::new(sides, steps.iter().map(|&(key, step)| (key.index(), step))),
            implications: Grouped::new(
                sides,
                implications.iter().map(|&pair| (pair[0].var.index(), pair)),
            ),
            encoding,
            leads,
        }
    }

    pub fn given(&self, literal: Literal) -> Given<'_> {
        let mut given = Given {
            reach: self,
            uppers: FxHashMap::default(),
        };
        let mut queue = VecDeque::from([literal]);
        while let Some(cause) = queue
            .pop_front()
            .filter(|_| given.uppers.len() < MOST_IMPLIED_LITERALS)
        {
            if !given.holds(cause) {
                given.uppers.insert(cause.var, cause.bound);
                let implications = self.implications[cause.var.index()]
                    .iter()
                    .take(MOST_IMPLIED_LITERALS);
                queue.extend(
                    implications
                        .filter(|pair| cause.bound <= pair[0].bound)
                        .map(|pair| pair[1]),
                );
            }
        }
        given
    }
}

impl Given<'_> {
    fn upper(&self, side: SignedVar) -> i128 {
        let implied = self.uppers.get(&side).copied();
        implied.unwrap_or_else(|| self.reach.encoding.space.upper(side))
    }

    fn holds(&self, literal: Literal) -> bool {
        self.upper(literal.var) <= literal.bound
    }

    pub fn lower(&self, view: View) -> i128 {
        view.offset - self.upper(-view.var)
    }

    /// The least of `measure` over the paths of up to `depth` steps from a side.
    fn least(
        &self,
        side: SignedVar,
        depth: u32,
        measure: &impl Fn(SignedVar) -> Option<i128>,
    ) -> Option<i128> {
        let steps = &self.reach.steps[side.index()];
        let steps = steps
            .iter()
            .take(if depth > 0 { MOST_TRIED_STEPS } else { 0 });
        let onward = steps
            .filter(|step| self.holds(step.condition))
            .filter_map(|step| {
                Some(
                    self.least(step.next, depth - 1, measure)? + step.weight
                        - self.lower(step.duration),
                )
            });
        onward.chain(measure(side)).min()
    }

    /// A lower bound on a time. An optional task's start is often tied to another only while present.
    pub fn head(&self, time: View) -> i128 {
        let upper = self.least(-time.var, 1, &|side| Some(self.upper(side)));
        time.offset - upper.expect("the time has a bound")
    }

    /// How far a start plus a length lies below the objective's variable at least.
    pub fn tail(&self, start: View, length: View) -> Option<i128> {
        let lead = |side| self.least(side, 2, &|side| self.reach.leads[side.index()]);
        let lead = if length.var.var() == Var::ZERO {
            lead(start.var)
        } else {
            let steps = self.reach.steps[start.var.index()].iter();
            let steps =
                steps.filter(|step| step.duration.var == length.var && self.holds(step.condition));
            let leads = steps.filter_map(|step| Some(lead(step.next)? + step.weight));
            leads.take(MOST_TRIED_STEPS).min()
        };
        Some(-lead? - start.offset - length.offset)
    }
}

//! The tactics that work on the bound of a sum, and how they earn their time.

use super::core::Word;
use super::cores::Cores;
use super::relaxation::is_worth_relaxing;
use super::searcher::{Branching, Dive, End, Searcher};
use super::{Problem, Technique};
use crate::tuning::{BLIND_RISE, PROMISING_GAP, SMALLEST_GAP_GAIN};

/// A way of raising the bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Relaxation,
    Cores,
}

impl Method {
    /// The methods that may help with a problem. Differences alone get none.
    pub fn all_for(problem: &Problem) -> Vec<Self> {
        let relaxes =
            problem.settings.uses(Technique::Relaxation) && is_worth_relaxing(&problem.encoding);
        let has_cores = problem.settings.uses(Technique::Cores)
            && !problem.follows_annotation()
            && Cores::<i128>::new(problem).is_some();
        let methods = [(Self::Relaxation, relaxes), (Self::Cores, has_cores)];
        methods
            .into_iter()
            .filter(|pair| pair.1)
            .map(|pair| pair.0)
            .collect()
    }
}

#[derive(Clone, Copy, Default)]
struct Record {
    spent: u64,
    /// How far it has raised the bound since its last gain.
    risen: f64,
}

/// What lasts from one turn of a method to the next.
pub struct Bounding<'a, W> {
    problem: &'a Problem<'a>,
    cores: Option<Cores<W>>,
    records: [Record; 2],
    /// Whether the last turn did enough to deserve more time.
    has_gained: bool,
}

impl<'a, W: Word> Bounding<'a, W> {
    pub fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            cores: None,
            records: Default::default(),
            has_gained: false,
        }
    }

    /// Whether there was a gain since the last call.
    pub fn take_gain(&mut self) -> bool {
        std::mem::take(&mut self.has_gained)
    }

    /// From the root, one turn.
    pub fn turn(&mut self, method: Method, searcher: &mut Searcher<W>) -> End {
        let pace = self.problem.settings.pace;
        let (began, lower) = (searcher.engine.domains.ticks, self.range(searcher).0);
        // Turns grow, so that even the longest descent comes to its end.
        let ticks = pace.slice_ticks + self.records[method as usize].spent / 4;
        let end = match method {
            Method::Relaxation if self.problem.follows_annotation() => searcher.relax_root(),
            Method::Relaxation => {
                // The root is solved outside the limit, or its point might never be used.
                searcher.relax_root();
                searcher.dive(&Dive {
                    branching: Branching::Relaxation,
                    assumptions: &[],
                    conflicts: 5 * pace.slice_conflicts,
                    ticks,
                })
            }
            Method::Cores => self.find_cores(searcher, ticks),
        };
        let (raised, upper) = self.range(searcher);
        let record = &mut self.records[method as usize];
        record.spent += searcher.engine.domains.ticks - began;
        record.risen += raised - lower;
        // Before a good solution, the gap says little.
        let offset = self
            .problem
            .objective
            .map_or(0.0, |view| view.offset as f64);
        if record.risen > SMALLEST_GAP_GAIN * (upper - raised).min(4.0 * (raised + offset).abs()) {
            (record.risen, self.has_gained) = (0.0, true);
        }
        self.has_gained |= method == Method::Relaxation && self.is_relaxation_needed(searcher);
        end
    }

    fn find_cores(&mut self, searcher: &mut Searcher<W>, ticks: u64) -> End {
        let problem = self.problem;
        let cores = self
            .cores
            .get_or_insert_with(|| Cores::new(problem).expect("the objective is a sum"));
        let deadline = searcher.engine.domains.ticks + ticks;
        loop {
            let end = cores.step(searcher, 5 * problem.settings.pace.slice_conflicts, ticks);
            if end != End::Blocked || searcher.engine.domains.ticks > deadline {
                return end;
            }
        }
    }

    /// The bounds at the root of the objective's variable.
    fn range(&self, searcher: &Searcher<W>) -> (f64, f64) {
        let upper = |side| searcher.engine.domains.root_upper(side).wide() as f64;
        self.problem
            .objective
            .map_or((0.0, 0.0), |view| (-upper(-view.var), upper(view.var)))
    }

    /// Whether a proof would come from the relaxation's tree, where the root's bound shows no
    /// progress: if propagation is blind to the objective, or the relaxation is tight. That says
    /// little on resources, whose orders it hardly knows.
    fn is_relaxation_needed(&self, searcher: &Searcher<W>) -> bool {
        let (Some(objective), Some(relaxation)) = (self.problem.objective, &searcher.relaxation)
        else {
            return false;
        };
        let upper = self.range(searcher).1;
        let (gap, rise) = (
            upper - relaxation.root_bound,
            relaxation.root_bound - self.problem.encoding.space.lower(objective.var) as f64,
        );
        let is_tight = gap <= PROMISING_GAP * (upper + objective.offset as f64).abs();
        rise >= BLIND_RISE * gap || is_tight && self.problem.resources().is_empty()
    }
}

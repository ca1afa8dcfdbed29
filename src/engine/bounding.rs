//! The tactics that work on the bound of a sum, and how they earn their time.

use super::core::Word;
use super::cores::{self, Cores};
use super::effort::Effort;
use super::exchange::Solution;
use super::relaxation::is_worth_relaxing;
use super::searcher::{Branching, Dive, End, Searcher};
use super::{Problem, Technique};
use crate::model::{Stop, View};
use crate::tuning::{BLIND_RISE, CORE_HORIZON, PROMISING_GAP, SMALLEST_GAP_GAIN};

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
            && problem.affords_spare_engines()
            && cores::sum_of(problem).is_some();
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
    stop: Stop,
    /// Made at their first turn.
    cores: Option<Cores<'a, W>>,
    records: [Record; 2],
    /// Whether the last turn did enough to deserve more time.
    has_gained: bool,
}

impl<'a, W: Word> Bounding<'a, W> {
    pub fn new(problem: &'a Problem, stop: &Stop) -> Self {
        Self {
            problem,
            stop: stop.clone(),
            cores: None,
            records: Default::default(),
            has_gained: false,
        }
    }

    /// That of the cores, once they have an engine.
    pub fn effort(&self) -> Option<Effort> {
        self.cores.as_ref().map(|cores| cores.searcher.effort())
    }

    /// Whether there was a gain since the last call.
    pub fn take_gain(&mut self) -> bool {
        std::mem::take(&mut self.has_gained)
    }

    /// From the root, a turn of the relaxation.
    pub fn relax(&mut self, searcher: &mut Searcher<W>) -> End {
        let (began, lower) = (searcher.engine.domains.ticks, self.range(searcher).0);
        // The root is solved outside the limit, or its point might never be used.
        let mut end = searcher.relax_root();
        if !self.problem.follows_annotation() {
            end = searcher.dive(&Dive {
                branching: Branching::Relaxation,
                assumptions: &[],
                conflicts: self.conflicts_per_dive(),
                ticks: self.turn_length(Method::Relaxation),
            });
        }
        let (spent, range) = (searcher.engine.domains.ticks - began, self.range(searcher));
        self.note(Method::Relaxation, spent, lower, range);
        self.has_gained |= self.is_relaxation_needed(searcher);
        end
    }

    /// From the root, a turn of the cores. The searcher hears what they prove, and pays for it. They
    /// lean toward `guide`, and may find a solution that the searcher still wants.
    pub fn find_cores(
        &mut self,
        searcher: &mut Searcher<W>,
        guide: Option<&Solution>,
    ) -> Option<Solution> {
        let (problem, objective) = (self.problem, self.problem.objective?.var);
        let (conflicts, ticks) = (self.conflicts_per_dive(), self.turn_length(Method::Cores));
        let clock = |cores: &Cores<W>| cores.searcher.engine.domains.ticks;
        let began = self.cores.as_ref().map_or(0, clock);
        if self.cores.is_none() {
            self.cores = Cores::new(problem, &self.stop);
        }
        let cores = self.cores.as_mut()?;
        guide.inspect(|guide| cores.searcher.adopt(guide));
        let ceiling = searcher.engine.domains.upper(objective).wide();
        let known = -searcher.engine.domains.upper(-objective).wide();
        let (deadline, lower, mut found) = (clock(cores) + ticks, cores.bound(), None);
        cores.tighten(ceiling);
        loop {
            let is_over = clock(cores) > deadline || self.stop.is_requested();
            if is_over || found.is_some() || cores.searcher.is_refuted() {
                break;
            }
            let is_wanted = |values: &Vec<i128>| View::from(objective).value(values) <= ceiling;
            found = cores.step(ceiling, conflicts, ticks).filter(is_wanted);
        }
        cores.tighten(ceiling);
        searcher.take_facts_of(&cores.searcher);
        let (spent, raised) = (clock(cores) - began, cores.bound());
        searcher.engine.domains.ticks += spent;
        self.note(Method::Cores, spent, known as f64, self.range(searcher));
        // Their own bound starts low. It is a gain if it would soon meet the ceiling at this rate.
        let horizon = CORE_HORIZON * searcher.engine.domains.ticks as f64;
        let foreseen = (raised - lower) as f64 * horizon / spent as f64;
        self.has_gained |= foreseen > (ceiling - raised) as f64;
        // Until there is a solution, that is the greater need.
        self.has_gained &= guide.is_some();
        found.map(Solution::from)
    }

    fn conflicts_per_dive(&self) -> u64 {
        5 * self.problem.settings.pace.slice_conflicts
    }

    /// Turns grow, so that even the longest descent comes to its end.
    fn turn_length(&self, method: Method) -> u64 {
        self.problem.settings.pace.slice_ticks + self.records[method as usize].spent / 4
    }

    /// Hears that a turn has taken the range of the objective's variable up from `lower`.
    fn note(&mut self, method: Method, spent: u64, lower: f64, (raised, upper): (f64, f64)) {
        let record = &mut self.records[method as usize];
        record.spent += spent;
        record.risen += raised - lower;
        // Before a good solution, the gap says little.
        let offset = self.problem.objective.map_or(0, |view| view.offset) as f64;
        if record.risen > SMALLEST_GAP_GAIN * (upper - raised).min(4.0 * (raised + offset).abs()) {
            (record.risen, self.has_gained) = (0.0, true);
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

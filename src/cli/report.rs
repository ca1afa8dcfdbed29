//! Everything that goes to standard output, and the end of the process.
//!
//! The solving thread and the watchdog share one report. Its lock is held only while whole solutions
//! are stored or written, so either thread can end the run at any moment with a well-formed answer.

use std::fmt::Write as _;
use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indexmap::IndexMap;

use super::chart::Chart;
use super::complain;
use super::flags::Flags;
use super::progress::{LiveLine, Progress};
use crate::api::Outcome;
use crate::flatzinc::{Decimal, Document};
use crate::model::Value;

const END_OF_SOLUTION: &str = "----------\n";

/// Output waits for the next tick unless there is this much of it, which saves a write per solution.
const BUFFER: usize = 1 << 16;

const SIGN_OF_LIFE: Duration = Duration::from_secs(10);

/// A handle to the report.
#[derive(Clone)]
pub struct Report(Arc<Mutex<State>>);

struct State {
    progress: Progress,
    live_line: Option<LiveLine>,
    next_sign_of_life: Duration,
    /// Text that is yet to be written.
    pending: String,
    /// The best solution, if it is to be printed only at the end.
    held: Option<String>,
    /// What is proved, while the run goes on to say why.
    proved: Option<Outcome>,
    /// The best account so far of why there is no solution, or no better one.
    explanation: String,
    /// The smallest set of assumptions so far that cannot hold, as it is printed.
    core: Option<String>,
    chart: Option<Chart>,
    /// When reading and lowering were over.
    solving_since: Option<Duration>,
    /// Present if the user asked for them.
    statistics: Option<IndexMap<&'static str, String>>,
    /// Whether they also precede each solution.
    streams: bool,
}

impl Report {
    pub fn new(flags: &Flags) -> Self {
        let is_watched = flags.progress || io::stderr().is_terminal();
        Self(Arc::new(Mutex::new(State {
            progress: Progress::new(),
            live_line: (is_watched && !flags.verbose).then(LiveLine::new),
            next_sign_of_life: SIGN_OF_LIFE,
            pending: String::new(),
            held: None,
            proved: None,
            explanation: String::new(),
            core: None,
            chart: None,
            solving_since: None,
            streams: flags.streams(),
            statistics: flags.statistics.then(IndexMap::new),
        })))
    }

    pub fn start_solving(&self, document: &Document) {
        let (variables, constraints) = (document.declarations.len(), document.calls.len());
        self.statistic("variables", variables.to_string());
        self.statistic("constraints", constraints.to_string());
        let mut state = self.lock();
        let elapsed = state.progress.started.elapsed();
        state.solving_since = Some(elapsed);
        log::info!(
            "read {variables} variables and {constraints} constraints in {:.3} s",
            elapsed.as_secs_f64()
        );
    }

    /// Takes the assignments of a checked solution, to print now or if it stays the best.
    pub fn solution(
        &self,
        text: String,
        values: &[Value],
        objective: Option<Value>,
        print_now: bool,
    ) {
        let mut state = self.lock();
        if let Some(chart) = &mut state.chart {
            chart.update(values);
        }
        state.progress.solutions += 1;
        state.progress.objective = objective;
        state.note_progress();
        if state.progress.objective.is_some() || state.progress.solutions == 1 {
            log::info!("{}", state.progress);
        }
        if print_now {
            if state.streams {
                state.print_statistics();
            }
            state.print_solution(&text);
        } else {
            state.held = Some(text);
        }
    }

    /// Whether the best solution is within so many percent of the bound. One that meets the bound
    /// is not, since the solver is about to say that it is optimal.
    pub fn is_within(&self, percent: f64) -> bool {
        percent > 0.0 && (self.lock().progress.gap()).is_some_and(|gap| 0.0 < gap && gap <= percent)
    }

    pub fn elapsed(&self) -> Duration {
        self.lock().progress.started.elapsed()
    }

    pub fn keep_chart(&self, chart: Chart) {
        self.lock().chart = Some(chart);
    }

    pub fn bound(&self, bound: Value) {
        let mut state = self.lock();
        if state.progress.bound.as_ref() != Some(&bound) {
            state.progress.bound = Some(bound);
            state.note_progress();
            log::info!("{}", state.progress);
        }
    }

    pub fn statistic(&self, name: &'static str, value: String) {
        if let Some(statistics) = &mut self.lock().statistics {
            statistics.insert(name, value);
        }
    }

    /// Takes a counter of the search. The log gets its conflicts now and then, as a sign of life.
    pub fn count(&self, name: &'static str, value: u64) {
        self.statistic(name, value.to_string());
        let state = &mut *self.lock();
        if name == "failures" && state.progress.started.elapsed() >= state.next_sign_of_life {
            state.next_sign_of_life = state.progress.started.elapsed() + SIGN_OF_LIFE;
            log::info!("{}, conflicts {value}", state.progress);
        }
    }

    /// Prints text as comments, which MiniZinc passes on.
    pub fn comment(&self, text: &str) {
        self.lock().print_comment(text);
    }

    /// Takes the outcome, which a stop from now on does not change.
    pub fn settle(&self, outcome: &Outcome) {
        self.lock().proved = Some(outcome.clone());
    }

    pub fn explanation(&self, text: String) {
        self.lock().explanation = text;
    }

    pub fn core(&self, assumptions: &[&str]) {
        self.lock().core = Some(format!("%%%mzn-core: [{}]\n", assumptions.join(", ")));
    }

    /// Brings the output and the live line up to date.
    pub fn tick(&self) {
        let state = &mut *self.lock();
        state.flush();
        if let Some(line) = &mut state.live_line {
            line.update(&state.progress);
        }
    }

    /// Prints the rest of the answer and exits.
    pub fn finish(&self, outcome: &Outcome) -> ! {
        let mut state = self.lock();
        state.conclude(outcome);
        state.flush();
        let error = state.chart.as_ref().and_then(|chart| chart.write().err());
        state.exit(error.as_deref())
    }

    /// Exits from a run that was not to solve anything.
    pub fn close(&self) -> ! {
        self.lock().exit(None)
    }

    /// Exits with an error that is told elsewhere.
    pub fn fail_quietly(&self) -> ! {
        self.lock().exit(Some(""))
    }

    /// Exits with an error.
    pub fn fail(&self, message: &str) -> ! {
        self.lock().exit(Some(message))
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn note_progress(&mut self) {
        if let Some(chart) = &mut self.chart {
            chart.note(&self.progress);
        }
    }

    fn print_solution(&mut self, text: &str) {
        self.pending.extend([text, END_OF_SOLUTION]);
        if self.pending.len() >= BUFFER {
            self.flush();
        }
    }

    fn print_comment(&mut self, text: &str) {
        for line in text.lines() {
            self.pending.extend(["% ", line, "\n"]);
        }
    }

    fn conclude(&mut self, outcome: &Outcome) {
        let outcome = &self.proved.take().unwrap_or_else(|| outcome.clone());
        if let Some(best) = self.held.take().filter(|_| *outcome != Outcome::Unbounded) {
            self.print_solution(&best);
        }
        let explanation = std::mem::take(&mut self.explanation);
        self.print_comment(&explanation);
        self.pending.extend(self.core.take());
        match outcome {
            Outcome::Complete => self.progress.bound = self.progress.objective.clone(),
            Outcome::Unattained(limit) => {
                let limit = Value::Rational(limit.clone());
                self.print_comment(&format!(
                    "There is no optimum: solutions come arbitrarily close to {}, but none attains it.",
                    Decimal(&limit)
                ));
                self.progress.bound = Some(limit);
            }
            _ => {}
        }
        self.pending.push_str(match outcome {
            Outcome::Complete => "==========\n",
            Outcome::Unsatisfiable => "=====UNSATISFIABLE=====\n",
            Outcome::Unbounded => "=====UNBOUNDED=====\n",
            _ if self.progress.solutions == 0 => "=====UNKNOWN=====\n",
            _ => "",
        });
        self.note_progress();
        log::info!("finished after {}", self.progress);
        self.print_statistics();
    }

    fn print_statistics(&mut self) {
        let Some(mut statistics) = self.statistics.clone() else {
            return;
        };
        let elapsed = self.progress.started.elapsed();
        let reading = self.solving_since.unwrap_or(elapsed);
        for (name, time) in [("initTime", reading), ("solveTime", elapsed - reading)] {
            statistics.insert(name, format!("{:.6}", time.as_secs_f64()));
        }
        statistics.insert("nSolutions", self.progress.solutions.to_string());
        for (name, value) in [
            ("objective", &self.progress.objective),
            ("objectiveBound", &self.progress.bound),
        ] {
            statistics.extend(
                value
                    .as_ref()
                    .map(|value| (name, Decimal(value).to_string())),
            );
        }
        // An algorithm that does not search reports neither.
        for name in ["nodes", "failures"] {
            statistics.entry(name).or_insert_with(|| "0".into());
        }
        for (name, value) in statistics {
            let _ = writeln!(self.pending, "%%%mzn-stat: {name}={value}");
        }
        self.pending.push_str("%%%mzn-stat-end\n");
    }

    fn flush(&mut self) {
        if self.pending.is_empty() {
            return;
        }
        self.clear_live_line();
        let written = io::stdout().write_all(self.pending.as_bytes());
        self.pending.clear();
        match written {
            Ok(()) => {}
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.exit(None),
            Err(error) => self.exit(Some(&format!("cannot write the answer: {error}"))),
        }
    }

    fn clear_live_line(&mut self) {
        if let Some(line) = &mut self.live_line {
            line.clear();
        }
    }

    fn exit(&mut self, error: Option<&str>) -> ! {
        self.flush();
        self.clear_live_line();
        error
            .filter(|message| !message.is_empty())
            .inspect(|message| complain(message));
        std::process::exit(error.is_some().into())
    }
}

//! One run on a FlatZinc file, from reading it to the end of the process.

use std::convert::Infallible;
use std::fs::File;
use std::io;
use std::ops::ControlFlow;
use std::path::Path;

use log::LevelFilter;

use super::chart::Chart;
use super::flags::Flags;
use super::report::Report;
use super::watchdog;
use crate::api::Outcome;
use crate::error::Error;
use crate::explain::explain;
use crate::flatzinc::{self, Document};
use crate::gantt::Shop;
use crate::model::{Listener, Model, Stop, Value};
use crate::{checked, solve};

/// Solves, prints and exits. It never returns, so no time goes into freeing a large model.
pub fn run(flags: &Flags, path: &Path) -> ! {
    start_log(flags.verbose);
    let report = Report::new(flags);
    let stop = Stop::default();
    watchdog::start(flags.time_limit(), report.clone(), stop.clone());
    let run = |document: &Document| {
        Run {
            flags,
            path,
            document,
            report: &report,
            stop: &stop,
        }
        .answer()
    };
    let Err(error) = read(path).and_then(|document| run(&document));
    let line = error
        .line()
        .map_or(String::new(), |line| format!(":{line}"));
    report.fail(&format!("{}{line}: {}", path.display(), error.message()))
}

fn start_log(verbose: bool) {
    let config = simplelog::ConfigBuilder::new()
        .set_time_level(LevelFilter::Off)
        .set_thread_level(LevelFilter::Off)
        .set_target_level(LevelFilter::Off)
        .build();
    let level = if verbose {
        LevelFilter::Info
    } else {
        LevelFilter::Warn
    };
    let log = io::LineWriter::new(io::stderr());
    simplelog::WriteLogger::init(level, config, log).expect("this is the only logger");
}

fn read(path: &Path) -> Result<Document, Error> {
    if path == Path::new("-") {
        return Ok(flatzinc::read(io::stdin().lock())?);
    }
    let file = File::open(path)
        .map_err(|error| Error::new(None, format!("cannot open the file: {error}")))?;
    Ok(flatzinc::read(file)?)
}

struct Run<'a> {
    flags: &'a Flags,
    path: &'a Path,
    document: &'a Document,
    report: &'a Report,
    stop: &'a Stop,
}

impl Run<'_> {
    /// Returns only with an error.
    fn answer(&self) -> Result<Infallible, Error> {
        let Self {
            flags,
            document,
            report,
            stop,
            ..
        } = *self;
        let model = flatzinc::lower(document)?;
        report.start_solving(document);
        if flags.classify {
            return self.classify(model);
        }
        if let Some(path) = &flags.gantt {
            report.keep_chart(Chart::new(
                path,
                quietly(|| Shop::new(&model, document.labels(), stop)),
            ));
        }
        let to_explain = flags.explain.then(|| model.clone());
        let outcome = self.solve(model)?;
        if let Some(model) = to_explain {
            self.explain(&model, &outcome);
        }
        report.finish(&outcome)
    }

    fn classify(&self, model: Model) -> Result<Infallible, Error> {
        let findings = solve::classify(model, &self.flags.for_solver(), self.stop);
        let Some(findings) = findings.map_err(|error| checked::blame(self.document, error))? else {
            self.report.finish(&Outcome::Stopped)
        };
        self.report.comment(&findings.to_string());
        for obstacle in &findings.obstacles {
            self.report
                .comment(&match self.document.describe(obstacle.origin) {
                    Some((line, item)) => format!("{obstacle}, from {item} on line {line}"),
                    None => obstacle.to_string(),
                });
        }
        self.report.close()
    }

    fn solve(&self, model: Model) -> Result<Outcome, Error> {
        let Self {
            flags,
            document,
            report,
            stop,
            ..
        } = *self;
        let optimizes = document.objective.is_some();
        let mut printer = Printer {
            document,
            report,
            prints_each: flags.prints_each(optimizes),
            limit: flags.solution_limit(optimizes),
            found: 0,
        };
        let summary = checked::solve(document, model, &flags.for_solver(), stop, &mut printer)?;
        report.statistic("language", format!("{:?}", summary.language));
        report.statistic("algorithm", format!("{:?}", summary.algorithm));
        Ok(Outcome::new(document, summary.status, printer.found > 0))
    }

    fn explain(&self, model: &Model, outcome: &Outcome) {
        if *outcome == Outcome::Unsatisfiable {
            let file = self.path.file_name().unwrap_or_default().to_string_lossy();
            let mut publish = |text| self.report.explanation(text);
            quietly(|| explain(self.document, &file, model, self.stop, &mut publish));
        } else if self.report.has_solution() {
            self.report
                .comment("The model has a solution, so there is nothing to explain.");
        }
    }
}

/// Keeps work on altered copies of the model out of the log, but for its warnings.
fn quietly<T>(work: impl FnOnce() -> T) -> T {
    let level = log::max_level();
    log::set_max_level(LevelFilter::Warn);
    let result = work();
    log::set_max_level(level);
    result
}

/// Puts what the solver finds into the user's terms, and passes it to the report.
struct Printer<'a> {
    document: &'a Document,
    report: &'a Report,
    prints_each: bool,
    limit: u64,
    found: u64,
}

impl Listener<Value> for Printer<'_> {
    fn solution(&mut self, values: &[Value]) -> ControlFlow<()> {
        let mut text = String::new();
        flatzinc::print_solution(&mut text, self.document, values)
            .expect("a string takes any text");
        self.report.solution(
            text,
            values,
            self.document.objective_value(values),
            self.prints_each,
        );
        self.found += 1;
        if self.found < self.limit {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }

    fn bound(&mut self, lower: &Value) {
        // A constant objective is lowered as zero, so its bound says nothing.
        if self
            .document
            .objective
            .is_some_and(|objective| objective.atom.var().is_some())
        {
            self.report.bound(match (lower, self.document.maximizes()) {
                (_, false) => lower.clone(),
                (Value::Integer(lower), true) => Value::Integer(-lower),
                (Value::Rational(lower), true) => Value::Rational(-lower),
            });
        }
    }

    fn statistic(&mut self, name: &'static str, value: u64) {
        self.report.statistic(name, value.to_string());
    }
}

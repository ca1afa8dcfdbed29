//! One run on a FlatZinc file, from reading it to the end of the process.

use std::fs::File;
use std::io;
use std::ops::ControlFlow;
use std::path::Path;

use log::LevelFilter;

use super::flags::Flags;
use super::report::Report;
use super::watchdog;
use crate::api::Outcome;
use crate::checked;
use crate::error::Error;
use crate::flatzinc::{self, Document};
use crate::model::{Listener, Stop, Value};

/// Solves, prints and exits. It never returns, so no time goes into freeing a large model.
pub fn run(flags: &Flags, path: &Path) -> ! {
    start_log(flags.verbose);
    let report = Report::new(flags);
    let stop = Stop::default();
    watchdog::start(flags.time_limit, report.clone(), stop.clone());
    let fail = |error: Error| -> ! {
        let line = error
            .line()
            .map_or(String::new(), |line| format!(":{line}"));
        report.fail(&format!("{}{line}: {}", path.display(), error.message()))
    };
    let document = read(path).unwrap_or_else(|error| fail(error));
    match answer(flags, &document, &report, &stop) {
        Ok(outcome) => report.finish(&outcome),
        Err(error) => fail(error),
    }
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

fn answer(
    flags: &Flags,
    document: &Document,
    report: &Report,
    stop: &Stop,
) -> Result<Outcome, Error> {
    let model = flatzinc::lower(document)?;
    report.start_solving(document);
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

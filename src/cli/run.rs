//! One run on a FlatZinc file, from reading it to the end of the process.

use std::convert::Infallible;
use std::fs::File;
use std::io;
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use log::LevelFilter;

use super::chart::Chart;
use super::flags::Flags;
use super::hand_over::Tether;
use super::report::Report;
use super::watchdog;
use crate::api::Outcome;
use crate::error::Error;
use crate::explain::explain;
use crate::flatzinc::{self, Decimal, Document};
use crate::gantt::Shop;
use crate::model::{Listener, Model, Origin, Stop, Value};
use crate::{meta, names, solve};

/// Solves, prints and exits. It never returns, so no time goes into freeing a large model.
pub fn run(flags: &Flags, path: &Path) -> ! {
    start_log(flags.verbose);
    let report = Report::new(flags);
    let stop = Stop::default();
    let tether = flags.tether.as_deref().map(Tether::new);
    watchdog::start(
        flags.time_limit(),
        tether.as_ref(),
        report.clone(),
        stop.clone(),
    );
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
    let in_model = error
        .line()
        .and_then(|line| names::place_of_line(path, line));
    if in_model.is_none() && tether.is_some_and(|tether| tether.leave(&error, path)) {
        report.fail_quietly()
    }
    let hint = match in_model.is_none() && is_temporary(path) && error.line().is_some() {
        true => "\nFor the line of the model, give minizinc `--keep-paths`.",
        false => "",
    };
    let place = in_model.unwrap_or_else(|| match error.line() {
        Some(line) => format!("{}:{line}", path.display()),
        None => path.display().to_string(),
    });
    report.fail(&format!("{place}: {}{hint}", error.message()))
}

/// Whether MiniZinc wrote this FlatZinc file for one run.
fn is_temporary(path: &Path) -> bool {
    path.to_string_lossy().contains("mznfile")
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
        if let Some(path) = flags.gantt() {
            let shop = quietly(|| Shop::new(document, &model, stop));
            report.keep_chart(Chart::new(path, self.title(path), shop));
        }
        let to_explain = flags.explain.then(|| model.clone());
        let (outcome, best) = self.solve(model)?;
        report.settle(&outcome);
        if outcome == Outcome::Unsatisfiable {
            quietly(|| meta::core(document, stop, |core| report.core(&core)))?;
            quietly(|| self.warn_of_rounding());
        }
        if let Some(model) = to_explain {
            self.explain(model, &outcome, best.as_deref());
        }
        report.finish(&outcome)
    }

    /// The model's name, or the chart's where MiniZinc or a pipe has lost that.
    fn title(&self, chart: &Path) -> String {
        let is_nameless = self.path == Path::new("-") || is_temporary(self.path);
        let file = if is_nameless { chart } else { self.path };
        let name = || file.file_name().unwrap_or_default().display().to_string();
        self.flags.title.clone().unwrap_or_else(name)
    }

    fn classify(&self, model: Model) -> Result<Infallible, Error> {
        let findings = solve::classify(model, &self.flags.for_solver(), self.stop);
        let Some(findings) = findings.map_err(|error| meta::blame(self.document, error))? else {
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

    /// The outcome and, if it is to be explained, the last solution.
    fn solve(&self, model: Model) -> Result<(Outcome, Option<Vec<Value>>), Error> {
        let Self {
            flags,
            document,
            report,
            stop,
            ..
        } = *self;
        let optimizes = document.optimizes();
        let mut printer = Printer {
            run: self,
            prints_each: flags.prints_each(optimizes),
            limit: flags.solution_limit(optimizes),
            found: 0,
            last: None,
        };
        let summary = meta::solve(document, model, &flags.for_solver(), stop, &mut printer)?;
        report.statistic("language", format!("{:?}", summary.language));
        report.statistic("algorithm", format!("{:?}", summary.algorithm));
        Ok((
            Outcome::new(document, summary.status, printer.found > 0),
            printer.last,
        ))
    }

    /// The second search gets as long as the first took, and a second more.
    fn warn_of_rounding(&self) {
        let limit = self.report.elapsed() + Duration::from_secs(1);
        let suspect =
            meta::with_own_stop(self.stop, limit, |stop| meta::suspect(self.document, stop));
        if let Some((written, meant)) = suspect {
            log::warn!(
                "the model is unsatisfiable only by a margin as small as MiniZinc's rounding: it has a \
                 solution if constants such as {} stand for {}. Use whole numbers in a smaller unit",
                Decimal(&Value::Rational(written)),
                Decimal(&Value::Rational(meant)),
            );
        }
    }

    fn explain(&self, model: Model, outcome: &Outcome, best: Option<&[Value]>) {
        let file = self.path.file_name().unwrap_or_default().to_string_lossy();
        let mut publish = |text| self.report.explanation(text);
        let has_one_objective =
            self.document.objective.is_some() && self.document.hierarchy.is_empty();
        match (outcome, best) {
            (Outcome::Unsatisfiable, _) | (Outcome::Complete, Some(_))
                if best.is_none() || has_one_objective =>
            {
                quietly(|| explain(self.document, &file, model, best, self.stop, &mut publish));
            }
            (_, Some(_)) if has_one_objective => {
                publish(
                    "The best solution is not proved optimal, so there is no limit to explain."
                        .into(),
                );
            }
            (_, Some(_)) => {
                publish("The model has a solution, so there is nothing to explain.".into())
            }
            _ => {}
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
    run: &'a Run<'a>,
    prints_each: bool,
    limit: u64,
    found: u64,
    last: Option<Vec<Value>>,
}

impl Printer<'_> {
    fn stop_at_the_gap(&self) {
        if self.run.report.is_within(self.run.flags.gap) {
            self.run.stop.request();
        }
    }
}

impl Listener<Value> for Printer<'_> {
    fn solution(&mut self, values: &[Value]) -> ControlFlow<()> {
        let mut text = String::new();
        flatzinc::print_solution(&mut text, self.run.document, values)
            .expect("a string takes any text");
        self.run.report.solution(
            text,
            values,
            self.run.document.objective_value(values),
            self.prints_each,
        );
        self.found += 1;
        self.last = self.run.flags.explain.then(|| values.to_vec());
        self.stop_at_the_gap();
        if self.found < self.limit {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }

    fn bound(&mut self, lower: &Value) {
        // A constant objective is lowered as zero, so its bound says nothing.
        if self
            .run
            .document
            .objective
            .is_some_and(|objective| objective.atom.var().is_some())
        {
            self.run
                .report
                .bound(match (lower, self.run.document.maximizes()) {
                    (_, false) => lower.clone(),
                    (Value::Integer(lower), true) => Value::Integer(-lower),
                    (Value::Rational(lower), true) => Value::Rational(-lower),
                });
            self.stop_at_the_gap();
        }
    }

    fn rest(&mut self, origins: &[Origin]) {
        if self.run.flags.verbose && !origins.is_empty() {
            let lines = names::Names::new(self.run.document).tally(origins);
            lines.iter().for_each(|line| log::info!("  {line}"));
        }
    }

    fn statistic(&mut self, name: &'static str, value: u64) {
        self.run.report.count(name, value);
    }
}

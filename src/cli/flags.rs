//! The command line's flags. Where MiniZinc has a flag, it has the same name here.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Parser, Subcommand, ValueEnum};

use crate::algorithms::Algorithm;
use crate::engine::{Guidance, Settings, Technique};
use crate::solve;

const USAGE: &str = "dlrs [OPTIONS] MODEL.fzn | MODEL.mzn [DATA.dzn] [MINIZINC OPTIONS]
       dlrs install|uninstall [--dir DIR]    (for `minizinc --solver dlrs`)";

const EXAMPLES: &str = "Examples:
  dlrs -t 10000 --gantt plan.svg jobshop.mzn data.dzn
  dlrs --explain infeasible.mzn";

/// A MiniZinc and FlatZinc solver built on difference logic
#[derive(Debug, Parser)]
#[command(
    name = "dlrs",
    version,
    override_usage = USAGE,
    after_help = EXAMPLES,
    help_template = "Usage: {usage}\n{options}{after-help}",
    args_conflicts_with_subcommands = true,
    args_override_self = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true,
    disable_help_subcommand = true
)]
pub struct Flags {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// A FlatZinc file, or `-` for standard input
    #[arg(required = true)]
    pub model: Option<PathBuf>,
    /// Print every solution, or every better one
    #[arg(short, long)]
    pub all_solutions: bool,
    /// Print every better solution
    #[arg(short, long)]
    pub intermediate: bool,
    /// Stop after N solutions
    #[arg(short, long, value_name = "N")]
    pub num_solutions: Option<u64>,
    /// Stop after MS milliseconds
    #[arg(short, long, value_name = "MS", allow_negative_numbers = true)]
    time_limit: Option<i64>,
    /// Stop this close to the objective's bound
    #[arg(long, value_name = "PERCENT", value_parser = percentage, default_value = "0", hide_default_value = true)]
    pub gap: f64,
    /// Search on N threads; 0 is one per core
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=1024))]
    parallel: Option<u16>,
    /// Seed the random choices
    #[arg(short, long, value_name = "N", allow_negative_numbers = true)]
    pub random_seed: Option<i128>,
    /// Depart from the search annotation at will
    #[arg(short, long)]
    pub free_search: bool,
    /// Always follow the search annotation
    #[arg(long)]
    pub fixed_search: bool,
    /// Print statistics
    #[arg(short, long)]
    pub statistics: bool,
    /// Log progress on standard error
    #[arg(short, long)]
    pub verbose: bool,
    /// Name constraints that cannot hold together
    #[arg(long, conflicts_with = "classify")]
    pub explain: bool,
    /// Draw the best schedule, as .svg or .html
    #[arg(long, value_name = "FILE")]
    gantt: Option<OsString>,
    /// Print the model's language, and do not solve
    #[arg(long)]
    pub classify: bool,
    /// Force an algorithm (an unknown NAME lists them)
    #[arg(
        long,
        value_name = "NAME",
        default_value = "auto",
        hide_default_value = true,
        hide_possible_values = true
    )]
    pub algorithm: Algorithm,
    /// Switch off techniques of the search
    #[arg(
        long,
        value_name = "NAME,...",
        value_delimiter = ',',
        value_parser = technique_parser(),
        hide_possible_values = true
    )]
    without: Vec<Option<Technique>>,
    /// Show the progress line although standard error leads to the terminal only through MiniZinc
    #[arg(long, hide = true)]
    pub progress: bool,
    /// What to call the model in a chart
    #[arg(long, hide = true)]
    pub title: Option<String>,
    /// The folder of the hand-over that started MiniZinc
    #[arg(long, hide = true)]
    pub tether: Option<PathBuf>,
}

/// The IDE passes an empty name when none is set.
fn technique_parser() -> impl TypedValueParser<Value = Option<Technique>> {
    let names = Technique::NAMED
        .iter()
        .map(|named| PossibleValue::new(named.1));
    let hidden = Technique::ALIASES.iter().map(|alias| alias.1);
    let hidden = hidden.chain(Technique::RETIRED.iter().copied()).chain([""]);
    PossibleValuesParser::new(names.chain(hidden.map(|name| PossibleValue::new(name).hide(true))))
        .map(|name| {
            let mut known = Technique::NAMED.iter().chain(Technique::ALIASES);
            Some(known.find(|named| named.1 == name)?.0)
        })
}

fn percentage(text: &str) -> Result<f64, &'static str> {
    let number = if text.is_empty() {
        Some(0.0)
    } else {
        text.parse().ok()
    };
    number
        .filter(|number| (0.0..=100.0).contains(number))
        .ok_or("expected a number from 0 to 100")
}

/// What the program does besides solving.
#[derive(Debug, Subcommand)]
pub enum Command {
    /// Make `minizinc --solver dlrs` work
    Install {
        /// A folder on MZN_SOLVER_PATH, instead of MiniZinc's folder for this user
        #[arg(long)]
        dir: Option<PathBuf>,
    },
    /// Remove what `install` wrote
    Uninstall {
        /// The folder that was given to `install`
        #[arg(long)]
        dir: Option<PathBuf>,
    },
}

impl Flags {
    /// As in MiniZinc, `-t 0` is no limit. It passes a negative one if compiling took all the time.
    pub fn time_limit(&self) -> Duration {
        match self.time_limit {
            None | Some(0) => Duration::MAX,
            Some(limit) => Duration::from_millis(limit.try_into().unwrap_or(0)),
        }
    }

    /// Where to draw the chart. The IDE passes an empty path when none is set.
    pub fn gantt(&self) -> Option<&Path> {
        self.gantt
            .as_deref()
            .filter(|path| !path.is_empty())
            .map(Path::new)
    }

    fn threads(&self) -> usize {
        match self.parallel {
            Some(0) => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads.map_or(1, usize::from),
        }
    }

    /// Whether the user asked for solutions as they come.
    pub fn streams(&self) -> bool {
        self.all_solutions || self.intermediate || self.num_solutions.is_some()
    }

    /// How many solutions to stop after. As in MiniZinc, `-n 0` means all.
    pub fn solution_limit(&self, optimizes: bool) -> u64 {
        match self.num_solutions {
            None if !optimizes && !self.all_solutions => 1,
            None | Some(0) => u64::MAX,
            Some(limit) => limit,
        }
    }

    /// Whether solutions appear as they are found, and not only the best at the end.
    pub fn prints_each(&self, optimizes: bool) -> bool {
        !optimizes || self.streams()
    }

    pub fn for_solver(&self) -> solve::Options {
        let guidance = match (self.fixed_search, self.free_search) {
            (_, true) => Guidance::Free,
            (true, _) => Guidance::Fixed,
            _ => Guidance::Adaptive,
        };
        let settings = Settings {
            guidance,
            seed: self.random_seed.unwrap_or(0) as u64,
            threads: self.threads(),
            enumerate: self.solution_limit(false) > 1,
            disabled: self.without.iter().flatten().copied().collect(),
            ..Settings::default()
        };
        solve::Options {
            settings,
            algorithm: self.algorithm,
        }
    }
}

impl ValueEnum for Algorithm {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()))
    }
}

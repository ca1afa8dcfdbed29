//! MiniZinc's way to say what the arguments say to dlrs.

use std::ffi::OsString;
use std::time::Duration;

/// The short flags that take no value, and those that take a number.
const SWITCHES: &str = "afisv";
const NUMBERED: &str = "nprt";

/// How the names of MiniZinc's flags end whose value is free text, which may look like a flag.
const TAKE_TEXT: [&str; 7] = [
    "-flag",
    "-flags",
    "-sep",
    "-separator",
    "-comma",
    "-msg",
    "-data",
];

/// The arguments of a hand-over.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Arguments {
    /// For `minizinc`, without the time limit.
    pub words: Vec<OsString>,
    /// It counts from the start of this program, so compiling is part of it.
    pub time_limit: Option<Duration>,
    /// Whether a chart or an explanation will speak of the model.
    pub needs_names: bool,
}

impl Arguments {
    pub fn translate(given: &[OsString]) -> Self {
        let mut arguments = Self::default();
        let before = [None].into_iter().chain(given.iter().map(Some));
        let words = before.zip(given).flat_map(|(before, word)| match before {
            Some(flag) if takes_text(flag) => vec![word.clone()],
            _ => separate(word),
        });
        let mut words = words.peekable();
        while let Some(word) = words.next() {
            let value = words.peek().and_then(|value| value.to_str());
            let milliseconds = value.and_then(|value| value.parse::<i64>().ok());
            match (word.to_str().unwrap_or_default(), milliseconds) {
                ("-t" | "--time-limit", Some(limit)) => {
                    let duration = Duration::from_millis(limit.try_into().unwrap_or(0));
                    arguments.time_limit = (limit != 0).then_some(duration);
                    words.next();
                }
                // The IDE passes these empty when they are not set.
                ("--gantt" | "--without", _) if value == Some("") => drop(words.next()),
                // The log names lines of the model, which takes the paths.
                ("-v" | "--verbose", _) => {
                    let words = ["--verbose-solving", "--keep-paths"];
                    arguments.words.extend(words.map(OsString::from));
                }
                (flag @ ("--explain" | "--gantt"), _) => {
                    arguments.needs_names = true;
                    // `-g` keeps constraints from vanishing into domains, and the paths say where
                    // each was written.
                    let more = ["--keep-paths", "-g"];
                    let more = &more[..if flag == "--explain" { 2 } else { 1 }];
                    arguments.words.extend(more.iter().map(OsString::from));
                    arguments.words.push(word);
                }
                _ if takes_text(&word) => arguments
                    .words
                    .extend([word].into_iter().chain(words.next())),
                _ => arguments.words.push(word),
            }
        }
        arguments
    }

    /// Whether MiniZinc will read standard input.
    pub fn reads_input(&self) -> bool {
        let is_input = |word: &OsString| word == "-" || word == "--input-from-stdin";
        self.words.iter().any(is_input)
    }
}

fn takes_text(flag: &OsString) -> bool {
    let name = flag.to_str().and_then(|flag| flag.strip_prefix("--"));
    name.is_some_and(|name| !name.contains('=') && TAKE_TEXT.iter().any(|end| name.ends_with(end)))
}

/// Takes `--flag=value` and `-aft100` apart. What is not made of dlrs's flags stays whole, as `-O2` does.
fn separate(argument: &OsString) -> Vec<OsString> {
    let text = argument.to_str().unwrap_or_default();
    if text.starts_with("--") {
        return text.splitn(2, '=').map(OsString::from).collect();
    }
    let Some(cluster) = text.strip_prefix('-').filter(|rest| !rest.is_empty()) else {
        return vec![argument.clone()];
    };
    let rest = cluster.trim_start_matches(|letter| SWITCHES.contains(letter));
    let number = rest.strip_prefix(|letter| NUMBERED.contains(letter));
    let letters = &cluster[..cluster.len() - number.unwrap_or(rest).len()];
    let flags = letters.chars().map(|letter| format!("-{letter}").into());
    match number.unwrap_or(rest).trim_start_matches('=') {
        "" => flags.collect(),
        value if number.is_some() && value.parse::<i128>().is_ok() => {
            flags.chain([value.into()]).collect()
        }
        _ => vec![argument.clone()],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(text: &str) -> Vec<OsString> {
        text.split(' ').map(OsString::from).collect()
    }

    #[test]
    fn flags_of_dlrs_are_taken_apart_and_those_of_minizinc_are_not() {
        let given = "-af -vp2 -r=-3 -st500 --gantt= --without=tabu -O2 -Dn=3 -n-o -a-o - m.mzn";
        let arguments = Arguments::translate(&words(given));
        let expected = "-a -f --verbose-solving --keep-paths -p 2 -r -3 -s --without tabu -O2 -Dn=3 -n-o -a-o - m.mzn";
        assert_eq!(arguments.words, words(expected));
        assert_eq!(arguments.time_limit, Some(Duration::from_millis(500)));
        assert!(!arguments.needs_names);
    }

    #[test]
    fn text_that_looks_like_a_flag_stays_whole() {
        let given = "--fzn-flag --gap=1 --soln-sep --==-- --unsat-msg -v --fzn-flags=-af -af";
        let expected = "--fzn-flag --gap=1 --soln-sep --==-- --unsat-msg -v --fzn-flags -af -a -f";
        assert_eq!(Arguments::translate(&words(given)).words, words(expected));
    }
}

//! Reads an `mzn_path`: the chain of expressions through which MiniZinc reached a constraint.
//!
//! Each step is `file|line|column|last line|last column|what;`. The user's constraint is the first
//! step that does more than conjoin others, as one turn of a `forall` is a constraint of its own.

use std::fmt;
use std::path::Path;

use rustc_hash::FxHashMap;

/// Where a constraint of a MiniZinc model stands, and in which turn of its loops.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place<'a> {
    file: &'a str,
    /// The line and column of its first character, and those of its last.
    span: [usize; 4],
    pub(super) turns: Vec<Turn<'a>>,
}

/// The file and the span, which all turns of one constraint have in common.
pub type Written<'a> = (&'a str, [usize; 4]);

/// The value of a loop's index, and where the index stands.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Turn<'a> {
    file: &'a str,
    span: [usize; 4],
    pub index: &'a str,
    pub value: &'a str,
}

/// The lines of the models that have been read, by file.
#[derive(Default)]
pub struct Models<'a>(FxHashMap<&'a str, Vec<String>>);

impl<'a> Models<'a> {
    /// The lines from this one on. There are none if the model is no longer there.
    fn lines_from(&mut self, file: &'a str, line: usize) -> Option<&[String]> {
        let lines = self.0.entry(file).or_insert_with(|| {
            let is_model = file.ends_with(".mzn") && Path::new(file).is_file();
            let text = is_model
                .then(|| std::fs::read_to_string(file).ok())
                .flatten();
            text.unwrap_or_default().lines().map(String::from).collect()
        });
        lines.get(line.checked_sub(1)?..)
    }
}

impl<'a> Place<'a> {
    pub fn new(path: &'a str) -> Option<Self> {
        let mut steps = own_steps(path).peekable();
        let &(file, span, _) = steps.peek()?;
        let mut place = Self {
            file,
            span,
            turns: Vec::new(),
        };
        for step @ (_, span, what) in steps {
            if let Some(turn) = Turn::new(step) {
                place.turns.push(turn);
                continue;
            }
            place.span = span;
            if !matches!(what, "ca|forall" | "ac" | "al" | "bin|'/\\'" | "ite" | "l") {
                break;
            }
        }
        Some(place)
    }

    pub fn written(&self) -> Written<'a> {
        (self.file, self.span)
    }

    pub(super) fn excerpt(&self, models: &mut Models<'a>) -> Option<String> {
        let [line, column, last_line, last_column] = self.span;
        let characters = models.lines_from(self.file, line)?.first()?.chars();
        let (end, ellipsis) = if line == last_line {
            (last_column, "")
        } else {
            (usize::MAX, " ...")
        };
        let shown = characters.take(end).skip(column.checked_sub(1)?);
        Some(shown.chain(ellipsis.chars()).collect())
    }
}

/// The file's name and the line.
impl fmt::Display for Place<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = Path::new(self.file).file_name().unwrap_or_default();
        write!(formatter, "{}:{}", file.display(), self.span[0])
    }
}

impl<'a> Turn<'a> {
    fn new((file, span, what): (&'a str, [usize; 4], &'a str)) -> Option<Self> {
        let (index, value) = what.split_once('=').filter(|_| !what.contains('|'))?;
        Some(Self {
            file,
            span,
            index,
            value,
        })
    }

    /// The named set that the index runs over, as in `i, j in Job` or `i in index_set(start)`.
    pub fn set(&self, models: &mut Models<'a>) -> Option<String> {
        let lines = models.lines_from(self.file, self.span[0])?;
        let text = lines[..lines.len().min(2)].join(" ");
        let generator: String = text.chars().skip(self.span[1].checked_sub(1)?).collect();
        let is_in_name = |character: char| character.is_alphanumeric() || character == '_';
        let (indices, set) = generator.split_once(" in ")?;
        indices
            .chars()
            .all(|mark| is_in_name(mark) || ", ".contains(mark))
            .then_some(())?;
        let set = set.trim_start();
        let (name, rest) = set.split_at(set.find(|mark| !is_in_name(mark)).unwrap_or(set.len()));
        Some(match name {
            "index_set" => format!("{name}{})", rest.split_once(')')?.0),
            _ => name.to_owned(),
        })
    }
}

/// The turns of all the modeller's loops on a path.
pub fn turns(path: &str) -> Vec<Turn<'_>> {
    own_steps(path).filter_map(Turn::new).collect()
}

/// The name in the path of a declaration. An array's element is numbered in row-major order.
pub fn declared_name(path: &str) -> Option<String> {
    let mut steps = path.split(';').map_while(step).map(|step| step.2);
    let name = steps.next()?.strip_prefix("id|")?;
    let position = steps
        .next()
        .and_then(|what| what.strip_prefix("il|")?.parse::<u64>().ok());
    Some(position.map_or_else(
        || name.to_owned(),
        |position| format!("{name} #{}", position.saturating_add(1)),
    ))
}

/// The steps until the path first leaves the file in which it starts.
fn own_steps(path: &str) -> impl Iterator<Item = (&str, [usize; 4], &str)> {
    let file = path.split('|').next().filter(|file| !file.is_empty());
    path.split(';')
        .map_while(step)
        .take_while(move |step| Some(step.0) == file)
}

/// The file, the span and the description of a step.
fn step(text: &str) -> Option<(&str, [usize; 4], &str)> {
    let mut fields = text.splitn(6, '|');
    let file = fields.next()?;
    let mut number = || fields.next()?.parse().ok();
    let span = [number()?, number()?, number()?, number()?];
    Some((file, span, fields.next()?))
}

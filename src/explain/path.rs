//! Reads an `mzn_path`: the chain of expressions through which MiniZinc reached a constraint.
//!
//! Each step is `file|line|column|last line|last column|what;`. The user's constraint is the first
//! step that does more than conjoin others, as one turn of a `forall` is a constraint of its own.

use std::path::Path;

use rustc_hash::FxHashMap;

/// Where a constraint of a MiniZinc model stands, and in which turn of its loops.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place<'a> {
    file: &'a str,
    /// The line and column of its first character, and those of its last.
    span: [usize; 4],
    indices: Vec<&'a str>,
}

impl<'a> Place<'a> {
    pub fn new(path: &'a str) -> Option<Self> {
        let mut steps = path.split(';').map_while(step).peekable();
        let &(file, span, _) = steps.peek().filter(|(file, ..)| !file.is_empty())?;
        let mut place = Self {
            file,
            span,
            indices: Vec::new(),
        };
        for (_, span, what) in steps.take_while(|step| step.0 == file) {
            if !what.contains('|') && what.contains('=') {
                place.indices.push(what);
                continue;
            }
            place.span = span;
            if !matches!(what, "ca|forall" | "ac" | "al" | "bin|'/\\'" | "ite" | "l") {
                break;
            }
        }
        Some(place)
    }

    /// The file, the line and the loop indices.
    pub fn label(&self) -> String {
        let file = Path::new(self.file)
            .file_name()
            .unwrap_or_default()
            .display();
        match self.indices[..] {
            [] => format!("{file}:{}", self.span[0]),
            _ => format!("{file}:{} ({})", self.span[0], self.indices.join(", ")),
        }
    }

    /// The first line of the constraint as it was written, if its model is still there.
    pub fn excerpt(&self, models: &mut FxHashMap<&'a str, Vec<String>>) -> Option<String> {
        let lines = models.entry(self.file).or_insert_with(|| {
            let is_model = self.file.ends_with(".mzn") && Path::new(self.file).is_file();
            let text = is_model
                .then(|| std::fs::read_to_string(self.file).ok())
                .flatten();
            text.unwrap_or_default().lines().map(String::from).collect()
        });
        let [line, column, last_line, last_column] = self.span;
        let characters = lines.get(line.checked_sub(1)?)?.chars();
        let (end, ellipsis) = if line == last_line {
            (last_column, "")
        } else {
            (usize::MAX, " ...")
        };
        Some(
            characters
                .take(end)
                .skip(column.checked_sub(1)?)
                .chain(ellipsis.chars())
                .collect(),
        )
    }
}

/// The file, the span and the description of a step.
fn step(text: &str) -> Option<(&str, [usize; 4], &str)> {
    let mut fields = text.splitn(6, '|');
    let file = fields.next()?;
    let mut number = || fields.next()?.parse().ok();
    let span = [number()?, number()?, number()?, number()?];
    Some((file, span, fields.next()?))
}

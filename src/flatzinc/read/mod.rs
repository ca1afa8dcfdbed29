//! Reads FlatZinc into a [`Document`], one item at a time.
//!
//! The splitter cuts the stream into items. The `flatzinc` crate parses the types and values of
//! declarations, the objective and unusual constraints, once they are mended. Plain constraints,
//! annotations and the JSON form are parsed here.

mod annotations;
mod constraints;
mod declarations;
mod encoding;
mod fraction;
mod goals;
mod json;
mod json_values;
mod limits;
mod mend;
mod splitter;
mod tokens;
mod values;

use std::io::{self, BufRead, Cursor, Read};

use rustc_hash::{FxHashMap, FxHashSet};

pub use annotations::unescape;
pub use fraction::fraction;

use super::document::Symbol;
use super::{Document, Fault, Objective};
use mend::mend;
use splitter::Splitter;
use tokens::{Token, Tokens};

/// Reads a whole file, or reports its first fault.
pub fn read(input: impl Read) -> Result<Document, Fault> {
    let unreadable = |error| Fault {
        line: 1,
        message: format!("cannot read the file: {error}"),
    };
    let mut input = encoding::decode(input).map_err(unreadable)?;
    let mut head = head(&mut input).map_err(unreadable)?;
    if head.ends_with(b"{") {
        input.read_to_end(&mut head).map_err(unreadable)?;
        return json::read(&encoding::text(&head));
    }
    let mut input = Cursor::new(head).chain(input);
    let mut splitter = Splitter::default();
    let mut reader = Reader::default();
    while let Some(item) = splitter.next(&mut input)? {
        reader.line = item.line;
        reader
            .item(&encoding::text(&item.bytes))
            .map_err(|message| Fault {
                line: item.line,
                message,
            })?;
    }
    let message = match (reader.line, reader.document.solve_line) {
        (0, _) => "the file is empty: it has no items",
        (_, 0) => "there is no solve item: is the file cut off?",
        _ => return Ok(reader.document),
    };
    Err(Fault {
        line: reader.line.max(1),
        message: message.into(),
    })
}

/// The bytes up to the first that is not blank, which tells the two forms apart.
fn head(input: &mut dyn BufRead) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    while head.last().is_none_or(u8::is_ascii_whitespace)
        && let Some(&byte) = input.fill_buf()?.first()
    {
        head.push(byte);
        input.consume(1);
    }
    Ok(head)
}

/// A document in the making.
#[derive(Default)]
struct Reader {
    document: Document,
    /// The line of the current item.
    line: u32,
    /// The positions among the document's predicates of those with a name.
    overloads: FxHashMap<String, std::ops::Range<usize>>,
    /// The position among the document's floats of each double, by its bits.
    floats: FxHashMap<u64, u32>,
    /// The arguments of the current constraint.
    arguments: Vec<Symbol>,
    /// MiniZinc keeps a set variable that an annotation mentions. Nothing else may use one.
    set_variables: FxHashSet<String>,
}

impl Reader {
    fn item(&mut self, item: &str) -> Result<(), String> {
        let mut tokens = Tokens(item);
        match tokens.next()? {
            Token::Name("constraint") => self.constraint(item, tokens)?,
            // The table of builtins knows the type of every predicate that dlrs accepts.
            Token::Name("predicate") => skip_predicate(tokens)?,
            Token::Name("solve") => self.solve(item)?,
            Token::Name("var" | "array" | "bool" | "int" | "float" | "set") => {
                self.declaration(item)?
            }
            other => return Err(format!("no FlatZinc item starts with `{other}`")),
        }
        self.check_total()
    }

    fn check_total(&self) -> Result<(), String> {
        if self
            .document
            .atoms
            .len()
            .max(self.document.declarations.len())
            > limits::TOTAL
        {
            return Err(format!("a file may hold at most {} values", limits::TOTAL));
        }
        Ok(())
    }

    fn solve(&mut self, item: &str) -> Result<(), String> {
        if self.document.solve_line > 0 {
            return Err(format!(
                "there is a solve item already, on line {}",
                self.document.solve_line
            ));
        }
        let mended = mend(item)?;
        let objective = match mended.text["solve ".len()..].split_once(' ') {
            Some(("satisfy", ";")) => None,
            Some((direction @ ("minimize" | "maximize"), rest)) => {
                match self.last_expression(rest, &mended.elements)? {
                    Symbol::Scalar(atom) => Some(Objective {
                        atom,
                        maximize: direction == "maximize",
                    }),
                    _ => return Err("the objective must be a number".into()),
                }
            }
            _ => return Err("expected `satisfy`, `minimize` or `maximize`, and then `;`".into()),
        };
        self.set_goal(objective, mended.annotations)
    }
}

/// Makes sure that a predicate item hides no other item behind a missing semicolon.
fn skip_predicate(mut tokens: Tokens) -> Result<(), String> {
    loop {
        match tokens.next()? {
            Token::End => return Err("a predicate item needs a list of parameters".into()),
            Token::Mark(b')') => break,
            _ => {}
        }
    }
    while tokens.accept("::") {
        annotations::parse::<&str>(&mut tokens)?;
    }
    match tokens.next()? {
        Token::End => Ok(()),
        other => Err(format!("expected `;` after the predicate, found `{other}`")),
    }
}

/// Says that the crate could not parse `text` as `what`.
fn syntax_error(what: &str, text: &str) -> String {
    const SHOWN: usize = 60;
    let text = text
        .replace(" ,", ",")
        .replace(" )", ")")
        .replace(" ]", "]")
        .replace(" ;", ";");
    let excerpt: String = text.chars().take(SHOWN).collect();
    let ellipsis = if excerpt.len() < text.len() {
        "..."
    } else {
        ""
    };
    format!("syntax error: expected {what}, found `{excerpt}{ellipsis}`")
}

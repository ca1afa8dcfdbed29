//! Reads FlatZinc into a [`Document`], one item at a time.
//!
//! The splitter cuts the stream into items, each is mended, and the `flatzinc` crate parses it.

mod annotations;
mod constraints;
mod declarations;
mod encoding;
mod fraction;
mod limits;
mod mend;
mod splitter;
mod tokens;
mod values;

use std::io::Read;

use rustc_hash::FxHashMap;

pub(super) use fraction::fraction;

use super::document::Symbol;
use super::{Document, Fault, Kind, Objective};
use mend::mend;
use splitter::Splitter;
use tokens::{Token, Tokens};

/// Reads a whole file, or reports its first fault.
pub fn read(input: impl Read) -> Result<Document, Fault> {
    let mut input = encoding::decode(input).map_err(|error| Fault {
        line: 1,
        message: format!("cannot read the file: {error}"),
    })?;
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
        self.document.objective = match mended.text["solve ".len()..].split_once(' ') {
            Some(("satisfy", ";")) => None,
            Some((direction @ ("minimize" | "maximize"), rest)) => {
                match self.last_expression(rest, &mended.elements)? {
                    Symbol::Scalar(atom) if atom.kind() != Kind::Set => Some(Objective {
                        atom,
                        maximize: direction == "maximize",
                    }),
                    _ => return Err("the objective must be a number".into()),
                }
            }
            _ => return Err("expected `satisfy`, `minimize` or `maximize`, and then `;`".into()),
        };
        self.document.search = mended.annotations;
        self.document.solve_line = self.line;
        Ok(())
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

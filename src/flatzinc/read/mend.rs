//! Rewrites an item into the dialect that the `flatzinc` crate reads.
//!
//! The crate refuses hexadecimal and octal literals, `array[1]`, `infinity`, much legal spacing
//! and nested annotations.

use std::fmt::Write;

use super::annotations;
use super::tokens::{Token, Tokens};
use crate::flatzinc::Annotation;

/// An item in the crate's dialect, and what was taken out of it.
pub struct Mended<'a, S> {
    /// Ends with a semicolon. An infinite integer has become one beyond 64 bits.
    pub text: String,
    pub annotations: Vec<Annotation<S>>,
    /// The `n`th `array[index]`, which has become the name `_n`. A name that began with `_` has got another.
    pub elements: Vec<(&'a str, i64)>,
}

pub fn mend<'a, S: From<&'a str>>(item: &'a str) -> Result<Mended<'a, S>, String> {
    let mut tokens = Tokens(item);
    let mut text = String::with_capacity(item.len() + 16);
    let (mut annotations, mut elements) = (Vec::new(), Vec::new());
    let mut before_range = Token::End;
    loop {
        let token = tokens.next()?;
        // Writing to a string cannot fail.
        let _ = match token {
            Token::End => break,
            Token::Annotate => {
                annotations.push(annotations::parse(&mut tokens)?);
                continue;
            }
            Token::Name(keyword @ ("constraint" | "solve")) if !text.is_empty() => {
                return Err(format!("a `;` is missing before `{keyword}`"));
            }
            Token::Name(name) if name != "array" && tokens.accept("[") => {
                elements.push((name, tokens.index()?));
                write!(text, "_{} ", elements.len() - 1)
            }
            Token::Name(name) if tokens.accept("(") => write!(text, "{name}("),
            Token::Name(name) if name.starts_with('_') => write!(text, "_{name} "),
            Token::Name(name) => text.write_str(name).and(text.write_char(' ')),
            Token::Float(value) if value.is_infinite() => {
                let sign = if value < 0.0 { "-" } else { "" };
                let mut ahead = tokens;
                let other_end = if ahead.accept("..") {
                    ahead.next()?
                } else {
                    before_range
                };
                match other_end {
                    Token::Float(end) if end.is_finite() => write!(text, "{sign}1.0e999 "),
                    _ => write!(text, "{sign}{} ", i128::MAX),
                }
            }
            Token::Integer(_) | Token::Float(_) | Token::Mark(b']') => write!(text, "{token} "),
            _ => write!(text, "{token}"),
        };
        if token != Token::Range {
            before_range = token;
        }
    }
    text.push(';');
    Ok(Mended {
        text,
        annotations,
        elements,
    })
}

/// A name of the mended text as it was written.
pub fn unmended(name: &str) -> &str {
    name.strip_prefix('_').unwrap_or(name)
}

//! Parses annotations, which the `flatzinc` crate cannot do once they nest or mix types.

use super::tokens::{Token, Tokens};
use crate::flatzinc::Annotation;

/// Takes one annotation. The splitter has limited the depth of this recursion.
pub fn parse<'a, S: From<&'a str>>(tokens: &mut Tokens<'a>) -> Result<Annotation<S>, String> {
    let first = term(tokens)?;
    if tokens.accept("..") {
        return Ok(Annotation::Range(Box::new([first, term(tokens)?])));
    }
    Ok(first)
}

fn term<'a, S: From<&'a str>>(tokens: &mut Tokens<'a>) -> Result<Annotation<S>, String> {
    Ok(match tokens.next()? {
        Token::Name(name) if tokens.accept("(") => {
            Annotation::Call(name.into(), list(tokens, ")")?)
        }
        Token::Name(name) if tokens.accept("[") => {
            Annotation::Element(name.into(), tokens.index()?)
        }
        Token::Name(name) => Annotation::Name(name.into()),
        Token::Integer(value) => Annotation::Integer(value),
        Token::Float(value) => Annotation::Float(value),
        Token::Text(text) => Annotation::Text(text.into()),
        Token::Mark(b'[') => Annotation::List(list(tokens, "]")?),
        Token::Mark(b'{') => Annotation::List(list(tokens, "}")?),
        other => return Err(format!("unexpected `{other}` in an annotation")),
    })
}

fn list<'a, S: From<&'a str>>(
    tokens: &mut Tokens<'a>,
    closing: &str,
) -> Result<Vec<Annotation<S>>, String> {
    let mut elements = Vec::new();
    while !tokens.accept(closing) {
        elements.push(parse(tokens)?);
        if !tokens.accept(",") {
            tokens.expect(closing)?;
            break;
        }
    }
    Ok(elements)
}

/// The text of a string, on one line and without its escapes.
pub fn unescape(text: &str) -> String {
    let mut characters = text.chars();
    let mut plain = String::with_capacity(text.len());
    while let Some(character) = characters.next() {
        match character {
            // JSON may spell any character by its number.
            '\\' if characters.as_str().starts_with('u') => {
                let digits: String = characters.by_ref().skip(1).take(4).collect();
                let code = u32::from_str_radix(&digits, 16)
                    .ok()
                    .and_then(char::from_u32);
                plain.push(code.unwrap_or(char::REPLACEMENT_CHARACTER));
            }
            '\\' => plain.extend(
                characters
                    .next()
                    .map(|next| if "nrt".contains(next) { ' ' } else { next }),
            ),
            _ => plain.push(character),
        }
    }
    plain
}

/// The index sets in the argument of `output_array`.
pub fn dimensions(arguments: &[Annotation<&str>]) -> Option<Vec<(i64, i64)>> {
    let [Annotation::List(sets)] = arguments else {
        return None;
    };
    let bounds = |set: &Annotation<&str>| match set {
        Annotation::List(members) => match members[..] {
            [] => Some((1, 0)),
            [Annotation::Integer(only)] => Some((only, only)),
            _ => None,
        },
        Annotation::Range(ends) => match **ends {
            [Annotation::Integer(first), Annotation::Integer(last)] => Some((first, last)),
            _ => None,
        },
        _ => None,
    };
    sets.iter().map(bounds).collect()
}

/// The text of the annotation `name("text")`, if it is among these.
pub fn text_of(name: &str, annotations: &[Annotation<&str>]) -> Option<String> {
    annotations.iter().find_map(|annotation| match annotation {
        Annotation::Call(called, arguments) if *called == name => match arguments[..] {
            [Annotation::Text(text)] => Some(unescape(text)),
            _ => None,
        },
        _ => None,
    })
}

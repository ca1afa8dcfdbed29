//! JSON values as slices of the text, with messages for those of the wrong shape.

use std::fmt;

use serde::Deserializer;
use serde::de::{MapAccess, Visitor};
use serde_json::value::RawValue;

use super::annotations::unescape;
use super::tokens::{Token, Tokens};
use super::values::check_length;
use super::{limits, syntax_error};
use crate::flatzinc::Annotation;

pub type Json<'a> = &'a RawValue;

/// The members of an object in the order of the text. A repeated key is kept, so that it is noticed.
#[derive(Default)]
pub struct Object<'a>(pub Vec<(&'a str, Json<'a>)>);

impl<'a> Visitor<'a> for Object<'a> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(mut self, mut members: M) -> Result<Self, M::Error> {
        while let Some(member) = members.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

impl<'a> Object<'a> {
    pub fn new(json: Json<'a>) -> Result<Self, String> {
        let mut text = serde_json::Deserializer::from_str(json.get());
        let object = text.deserialize_map(Self::default());
        object.map_err(|_| unexpected("an object with plain keys", json))
    }

    pub fn get(&self, key: &str) -> Option<Json<'a>> {
        Some(self.0.iter().find(|member| member.0 == key)?.1)
    }

    pub fn repeated_key(&self) -> Option<&'a str> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut keys = self.0.iter().map(|member| member.0);
        keys.find(|&key| !seen.insert(key))
    }

    pub fn need(&self, key: &str) -> Result<Json<'a>, String> {
        self.get(key)
            .ok_or_else(|| format!("this object needs the member \"{key}\""))
    }

    pub fn annotations<S: From<&'a str>>(&self) -> Result<Vec<Annotation<S>>, String> {
        self.get("ann")
            .map_or(Ok(Vec::new()), |all| annotations(all, 0))
    }
}

fn annotations<'a, S: From<&'a str>>(
    all: Json<'a>,
    depth: u32,
) -> Result<Vec<Annotation<S>>, String> {
    if depth == limits::NESTING {
        return Err(format!(
            "brackets may nest at most {} deep",
            limits::NESTING
        ));
    }
    let annotation = |json: Json<'a>| {
        Ok(match json.get().as_bytes()[0] {
            b'"' => Annotation::Name(string(json)?.into()),
            b'[' => Annotation::List(annotations(json, depth + 1)?),
            b'{' => {
                let object = Object::new(json)?;
                match (object.get("string"), object.get("set")) {
                    (Some(text), _) => Annotation::Text(string(text)?.into()),
                    (_, Some(ranges)) => Annotation::List(annotations(ranges, depth + 1)?),
                    _ => Annotation::Call(
                        string(object.need("id")?)?.into(),
                        annotations(object.need("args")?, depth + 1)?,
                    ),
                }
            }
            _ => match token(json)? {
                Token::Integer(value) => Annotation::Integer(value),
                Token::Float(value) => Annotation::Float(value),
                _ => Annotation::Name(json.get().into()),
            },
        })
    };
    list(all)?.into_iter().map(annotation).collect()
}

pub fn list(json: Json<'_>) -> Result<Vec<Json<'_>>, String> {
    let elements: Vec<Json> =
        serde_json::from_str(json.get()).map_err(|_| unexpected("an array", json))?;
    check_length(elements.len() as i128, limits::ARRAY).map(|()| elements)
}

/// The inside of a string, with its escapes still in it.
pub fn string(json: Json<'_>) -> Result<&str, String> {
    let inside = json
        .get()
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    inside.ok_or_else(|| unexpected("a string", json))
}

pub fn token(json: Json<'_>) -> Result<Token<'_>, String> {
    Tokens(checked_word(json.get())?).next()
}

fn checked_word(word: &str) -> Result<&str, String> {
    if word.len() > limits::WORD {
        return Err(format!(
            "a name or number may have at most {} characters",
            limits::WORD
        ));
    }
    Ok(word)
}

/// A name, which solutions must be able to print.
pub fn checked_name(name: &str) -> Result<&str, String> {
    match Tokens(checked_word(name)?.split('"').next().unwrap_or(name)).next() {
        Ok(Token::Name(word)) if word == name => Ok(name),
        _ => Err(format!("`{}` is not a name", unescape(name))),
    }
}

pub fn unexpected(what: &str, json: Json) -> String {
    syntax_error(
        what,
        &json
            .get()
            .chars()
            .take(100)
            .collect::<String>()
            .replace('\n', " "),
    )
}

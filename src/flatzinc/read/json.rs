//! Reads FlatZinc in its JSON form, into the same document and through the same checks.
//!
//! `serde_json` only cuts the text into values. Each stays a slice of the text, so a fault has a
//! line, and a number is read by the same rules as in the other form.

use super::Reader;
use super::json_values::{Json, Object, checked_name, list, string, token, unexpected};
use super::tokens::Token;
use crate::flatzinc::builtin::{Parameter, SET_SUPPORT};
use crate::flatzinc::document::Symbol;
use crate::flatzinc::{Annotation, Atom, Document, Domain, Fault, Kind, Objective, Output};

/// A reader, and where it is in the text.
struct JsonReader<'a> {
    reader: Reader,
    /// The offset of each line's start.
    line_starts: Vec<usize>,
    text: &'a str,
}

pub fn read(text: &str) -> Result<Document, Fault> {
    let whole: Json = serde_json::from_str(text).map_err(|error| Fault {
        line: error.line().max(1) as u32,
        message: format!("this is not JSON: {error}"),
    })?;
    let breaks = text.match_indices('\n').map(|(offset, _)| offset + 1);
    let mut json = JsonReader {
        reader: Reader::default(),
        line_starts: [0].into_iter().chain(breaks).collect(),
        text,
    };
    match json.file(whole) {
        Ok(()) => Ok(json.reader.document),
        Err(message) => Err(Fault {
            line: json.reader.line,
            message,
        }),
    }
}

impl<'a> JsonReader<'a> {
    fn file(&mut self, whole: Json<'a>) -> Result<(), String> {
        let file = Object::new(self.visit(whole)?)?;
        let solve = file.need("solve")?;
        if let Some(key) = file.repeated_key() {
            return Err(format!("the member \"{key}\" is given twice"));
        }
        let variables = self.part(&file, "variables", Object::new)?.0;
        let mut with_gaps = Vec::new();
        for &(name, variable) in &variables {
            with_gaps.extend(
                self.variable(name, variable)?
                    .map(|ends| (name, variable, ends)),
            );
        }
        for (name, variable, ends) in with_gaps {
            self.visit(variable)?;
            self.float_in_ranges(name, &ends)?;
        }
        // A variable may equal one that is declared after it.
        for &(name, variable) in &variables {
            if let Some(value) = Object::new(self.visit(variable)?)?.get("rhs") {
                self.define(name, value)?;
            }
        }
        for (name, array) in self.part(&file, "arrays", Object::new)?.0 {
            let elements = Object::new(self.visit(array)?)?.need("a")?;
            let is_set = |&element: &Json| {
                string(element).is_ok_and(|name| self.reader.set_variables.contains(name))
            };
            if list(elements)?.iter().any(is_set) {
                self.reader.set_variables.insert(name.to_owned());
                continue;
            }
            let symbol = self.argument(elements)?;
            self.reader.declare(checked_name(name)?, symbol)?;
        }
        for constraint in self.part(&file, "constraints", list)? {
            self.constraint(constraint)?;
        }
        for name in self.part(&file, "output", list)? {
            self.output(name)?;
        }
        self.solve(solve)
    }

    /// Makes a value the item that is being read.
    fn visit(&mut self, json: Json<'a>) -> Result<Json<'a>, String> {
        let offset = json.get().as_ptr().addr() - self.text.as_ptr().addr();
        self.reader.line = self.line_starts.partition_point(|&start| start <= offset) as u32;
        self.reader.check_total().map(|()| json)
    }

    /// A member of the file, which is empty if it is missing.
    fn part<T: Default>(
        &mut self,
        file: &Object<'a>,
        key: &str,
        read: fn(Json<'a>) -> Result<T, String>,
    ) -> Result<T, String> {
        file.get(key)
            .map_or(Ok(T::default()), |part| read(self.visit(part)?))
    }

    /// Declares a variable. If it is a float of several ranges, their ends are left to the caller.
    fn variable(&mut self, name: &str, json: Json<'a>) -> Result<Option<Vec<Atom>>, String> {
        let variable = Object::new(self.visit(json)?)?;
        let ends = variable
            .get("domain")
            .map(|domain| self.ends(domain))
            .transpose()?;
        let (mut definition, reader) = (None, &mut self.reader);
        let (kind, domain) = match (string(variable.need("type")?)?, ends.as_deref()) {
            ("bool", None | Some([Atom::Bool(false), Atom::Bool(true)])) => {
                (Kind::Bool, Domain::Bool)
            }
            ("bool", Some(&[first @ Atom::Bool(_), last])) if first == last => {
                definition = Some(first);
                (Kind::Bool, Domain::Bool)
            }
            ("int", None) => (Kind::Int, Domain::Range(None, None)),
            ("int", Some(ends)) => (Kind::Int, Domain::Set(reader.set_of_ranges(ends)?)),
            ("float", None) => (Kind::Float, Domain::Float(None, None)),
            ("float", Some(ends)) if ends.iter().all(|end| end.kind() != Kind::Bool) => {
                let value = |end: &&Atom| reader.document.rational(**end);
                let lower = ends.iter().step_by(2).min_by_key(value).copied();
                let upper = ends.iter().skip(1).step_by(2).max_by_key(value).copied();
                (Kind::Float, Domain::Float(lower, upper))
            }
            (kind @ ("bool" | "float"), _) => {
                return Err(format!("the domain of `{name}` must be of `{kind}`"));
            }
            ("set of int", _) if variable.get("rhs").is_none() => {
                // It is refused wherever it is used, but in an annotation.
                reader.set_variables.insert(name.to_owned());
                return Ok(None);
            }
            ("set of int", _) => return Err(SET_SUPPORT.into()),
            (other, _) => return Err(format!("`{other}` is not a type of variable")),
        };
        let atom = reader.variable(kind, domain, definition);
        let is_introduced = variable
            .get("introduced")
            .is_some_and(|flag| flag.get() == "true");
        let known = reader.document.declarations.len() - 1;
        reader.note_declaration(known, is_introduced, &variable.annotations()?);
        reader.declare(checked_name(name)?, Symbol::Scalar(atom))?;
        Ok(ends.filter(|ends| kind == Kind::Float && ends.len() != 2))
    }

    fn float_in_ranges(&mut self, name: &str, ends: &[Atom]) -> Result<(), String> {
        let reader = &mut self.reader;
        let mut is_in_range = Vec::new();
        for (number, range) in ends.chunks(2).enumerate() {
            let known = reader.document.declarations.len();
            let holds = reader.variable(Kind::Bool, Domain::Bool, None);
            reader.note_declaration(known, true, &[]);
            reader.declare(&format!("{name} in range {number}"), Symbol::Scalar(holds))?;
            let rest = [range[0], range[1], holds].map(Symbol::Scalar);
            reader.arguments = [reader.symbol(name)?].into_iter().chain(rest).collect();
            reader.add_call("float_in_reif", &[])?;
            is_in_range.push(holds);
        }
        let start = reader.document.atoms.len();
        reader.document.atoms.extend(is_in_range);
        reader.arguments = vec![Symbol::Array(reader.span_from(start)?)];
        reader.add_call("array_bool_or", &[])
    }

    fn define(&mut self, name: &str, value: Json<'a>) -> Result<(), String> {
        let (value, Symbol::Scalar(variable @ Atom::Var(_, var))) =
            (self.atom(value)?, self.reader.symbol(name)?)
        else {
            unreachable!("it was declared as a variable")
        };
        let expected = Parameter {
            kind: variable.kind(),
            is_array: false,
            may_vary: true,
        };
        self.reader
            .check_value(name, expected, Symbol::Scalar(value))?;
        match self.reader.document.declarations[var.index() - 1]
            .definition
            .replace(value)
        {
            Some(other) if other != value => Err(format!("`{name}` has two values")),
            _ => Ok(()),
        }
    }

    fn constraint(&mut self, json: Json<'a>) -> Result<(), String> {
        let call = Object::new(self.visit(json)?)?;
        let arguments = list(call.need("args")?)?
            .into_iter()
            .map(|argument| self.argument(argument));
        self.reader.arguments = arguments.collect::<Result<_, _>>()?;
        let mut annotations = call.annotations()?;
        if let Some(defined) = call.get("defines") {
            for name in list(defined).unwrap_or(vec![defined]) {
                annotations.push(Annotation::Call(
                    "defines_var",
                    vec![Annotation::Name(string(name)?)],
                ));
            }
        }
        self.reader
            .add_call(string(call.need("id")?)?, &annotations)
    }

    fn output(&mut self, json: Json<'a>) -> Result<(), String> {
        let name = string(self.visit(json)?)?;
        let (dimensions, atoms) = match self.reader.symbol(name)? {
            Symbol::Scalar(atom) => (Vec::new(), vec![atom]),
            Symbol::Array(span) => (
                vec![(1, span.length.into())],
                self.reader.document.slice(span).to_vec(),
            ),
        };
        self.reader.document.outputs.push(Output {
            name: name.to_owned(),
            dimensions,
            atoms,
        });
        Ok(())
    }

    fn solve(&mut self, json: Json<'a>) -> Result<(), String> {
        let solve = Object::new(self.visit(json)?)?;
        let objective = match string(solve.need("method")?)? {
            "satisfy" => None,
            method @ ("minimize" | "maximize") => Some(Objective {
                atom: self.atom(solve.need("objective")?)?,
                maximize: method == "maximize",
            }),
            other => {
                return Err(format!(
                    "expected `satisfy`, `minimize` or `maximize`, found `{other}`"
                ));
            }
        };
        self.reader.set_goal(objective, solve.annotations()?)
    }

    fn argument(&mut self, json: Json<'a>) -> Result<Symbol, String> {
        match json.get().as_bytes()[0] {
            b'"' => self.reader.symbol(string(json)?),
            b'[' => {
                let start = self.reader.document.atoms.len();
                for element in list(json)? {
                    let atom = self.atom(element)?;
                    self.reader.document.atoms.push(atom);
                }
                self.reader.span_from(start).map(Symbol::Array)
            }
            b'{' => {
                let ends = self.ends(Object::new(json)?.need("set")?)?;
                self.reader.set_of_ranges(&ends).map(Symbol::Scalar)
            }
            _ => self.constant(json).map(Symbol::Scalar),
        }
    }

    fn atom(&mut self, json: Json<'a>) -> Result<Atom, String> {
        match (!json.get().starts_with('['))
            .then(|| self.argument(json))
            .transpose()?
        {
            Some(Symbol::Scalar(atom)) => Ok(atom),
            _ => Err(unexpected("a single value", json)),
        }
    }

    fn constant(&mut self, json: Json<'a>) -> Result<Atom, String> {
        Ok(match token(json)? {
            Token::Name("true") => Atom::Bool(true),
            Token::Name("false") => Atom::Bool(false),
            Token::Integer(value) => self.reader.integer(value),
            Token::Float(value) => self.reader.float(value),
            _ => return Err(unexpected("a number", json)),
        })
    }

    /// The ends of a list of ranges.
    fn ends(&mut self, ranges: Json<'a>) -> Result<Vec<Atom>, String> {
        let mut ends = Vec::new();
        for range in list(ranges)? {
            let Ok([first, last]) = serde_json::from_str::<[Json; 2]>(range.get()) else {
                return Err(unexpected("a range such as [1, 5]", range));
            };
            ends.extend([self.constant(first)?, self.constant(last)?]);
        }
        Ok(ends)
    }
}

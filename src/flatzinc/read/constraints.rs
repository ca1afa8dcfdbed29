//! Reads constraint items, and checks their arguments against the table of builtins.

use super::annotations::{self, text_of};
use super::tokens::{Token, Tokens};
use super::{Reader, mend, syntax_error};
use crate::flatzinc::builtin::{IN_RANGES, overloads, refusal};
use crate::flatzinc::document::{Span, Symbol};
use crate::flatzinc::source::{Naming, Source, Subject};
use crate::flatzinc::{Annotation, Atom, Builtin, Call, Global};

/// How the predicates of `mznlib/dlrs_names.mzn` begin.
const NAMING: &str = "dlrs_name_";

impl Reader {
    /// Reads an item, given also its tokens after the keyword.
    pub(super) fn constraint(&mut self, item: &str, tokens: Tokens) -> Result<(), String> {
        let stored = self.document.atoms.len();
        self.arguments.clear();
        if let Some((name, annotations)) = self.plain_call(tokens) {
            return self.add_call(name, &annotations);
        }
        self.document.atoms.truncate(stored);
        self.arguments.clear();
        let mended = mend(item)?;
        let parsed = flatzinc::constraints::constraint_item::<()>(&mut mended.text.as_str())
            .map_err(|_| syntax_error("`constraint name(arguments);`", &mended.text))?;
        if !parsed.id.starts_with(NAMING) {
            self.predicates(&parsed.id)?;
        }
        for expression in parsed.exprs {
            let argument = self.expression(expression, &mended.elements)?;
            self.arguments.push(argument);
        }
        self.add_call(&parsed.id, &mended.annotations)
    }

    /// A short cut for most of any large file: a call on declared names, numbers and lists of them.
    ///
    /// It allocates no names. Whatever it does not recognise, faults included, is left to the crate.
    fn plain_call<'a>(
        &mut self,
        mut tokens: Tokens<'a>,
    ) -> Option<(&'a str, Vec<Annotation<&'a str>>)> {
        let (Ok(Token::Name(name)), true) = (tokens.next(), tokens.accept("(")) else {
            return None;
        };
        loop {
            let argument = if tokens.accept("[") {
                self.plain_list(&mut tokens)
            } else {
                self.plain_value(&mut tokens)
            };
            self.arguments.push(argument?);
            if !tokens.accept(",") {
                break;
            }
        }
        tokens.accept(")").then_some(())?;
        let mut annotations = Vec::new();
        while tokens.accept("::") {
            annotations.push(annotations::parse(&mut tokens).ok()?);
        }
        (tokens.next() == Ok(Token::End)).then_some((name, annotations))
    }

    fn plain_list(&mut self, tokens: &mut Tokens) -> Option<Symbol> {
        let start = self.document.atoms.len();
        while !tokens.accept("]") {
            (self.document.atoms.len() == start || tokens.accept(",")).then_some(())?;
            let Symbol::Scalar(atom) = self.plain_value(tokens)? else {
                return None;
            };
            self.document.atoms.push(atom);
        }
        self.span_from(start).ok().map(Symbol::Array)
    }

    fn plain_value(&mut self, tokens: &mut Tokens) -> Option<Symbol> {
        Some(Symbol::Scalar(match tokens.next().ok()? {
            Token::Name("true") => Atom::Bool(true),
            Token::Name("false") => Atom::Bool(false),
            Token::Name(name) => return self.symbol(name).ok(),
            Token::Integer(value) => self.integer(value),
            Token::Float(value) if value.is_finite() => self.float(value),
            _ => return None,
        }))
    }

    /// The positions among the document's predicates of those with this name.
    fn predicates(&mut self, name: &str) -> Result<std::ops::Range<usize>, String> {
        if let Some(known) = self.overloads.get(name) {
            return Ok(known.clone());
        }
        let first = self.document.predicates.len();
        self.document.predicates.extend(overloads(name));
        let positions = first..self.document.predicates.len();
        if positions.is_empty() {
            return Err(refusal(name));
        }
        self.overloads.insert(name.to_owned(), positions.clone());
        Ok(positions)
    }

    /// Adds a call on the arguments just read.
    pub(super) fn add_call(
        &mut self,
        name: &str,
        annotations: &[Annotation<&str>],
    ) -> Result<(), String> {
        if let Some(subject) = name.strip_prefix(NAMING) {
            return self.add_naming(subject, annotations);
        }
        let mut candidates = self.predicates(name)?;
        if let Some(&Symbol::Array(ends)) = self.arguments.get(1)
            && name.starts_with(IN_RANGES)
        {
            let ends = self.document.slice(ends).to_vec();
            self.arguments[1] = Symbol::Scalar(self.set_of_ranges(&ends)?);
        }
        let arity = |position: usize| self.document.predicates[position].parameters.len();
        let (given, usual) = (self.arguments.len(), arity(candidates.end - 1));
        let predicate = candidates
            .find(|&position| arity(position) == given)
            .ok_or_else(|| format!("`{name}` takes {usual} arguments, but has {given}"))?;
        let call = Call {
            first_argument: self.document.arguments.len() as u32,
            line: self.line,
            predicate: predicate as u16,
        };
        for (position, argument) in self.arguments.iter().enumerate() {
            let expected = self.document.predicates[predicate].parameters[position];
            if let Some(found) = self.mismatch(argument, expected) {
                return Err(format!(
                    "argument {} of `{name}` must be `{expected}`, but is {found}",
                    position + 1
                ));
            }
            let document = &mut self.document;
            document.arguments.push(match *argument {
                Symbol::Array(span) => span,
                Symbol::Scalar(atom) => {
                    document.atoms.push(atom);
                    Span {
                        start: document.atoms.len() as u32 - 1,
                        length: 1,
                    }
                }
            });
        }
        self.check_lengths(call)?;
        self.note_annotations(annotations);
        self.document.calls.push(call);
        Ok(())
    }

    /// Keeps a call that names its elements. It is no constraint.
    fn add_naming(
        &mut self,
        subject: &str,
        annotations: &[Annotation<&str>],
    ) -> Result<(), String> {
        let label = text_of("mzn_expression_name", annotations);
        let (Some(label), &[_, Symbol::Array(span)]) = (label, &self.arguments[..]) else {
            return Err(format!(
                "`{NAMING}{subject}` takes a number and an array, and needs a name"
            ));
        };
        self.document.namings.push(Naming {
            subject: match subject {
                "presence" => Subject::Presences,
                "value" => Subject::Values,
                _ => Subject::Variables,
            },
            atoms: self.document.slice(span).to_vec(),
            label,
        });
        Ok(())
    }

    /// Keeps what the annotations of the next call say about its origin.
    fn note_annotations(&mut self, annotations: &[Annotation<&str>]) {
        let position = self.document.calls.len() as u32;
        for annotation in annotations {
            if let Annotation::Call("defines_var", arguments) = annotation
                && let [Annotation::Name(name)] = arguments[..]
                && let Some(Symbol::Scalar(Atom::Var(_, var))) = self.document.names.get(name)
            {
                self.document.declarations[var.index() - 1].defined_by = Some(position);
            }
        }
        let source = Source {
            name: text_of("mzn_expression_name", annotations)
                .or_else(|| text_of("mzn_constraint_name", annotations)),
            path: text_of("mzn_path", annotations),
        };
        if source != Source::default() {
            self.document.sources.insert(position, source);
        }
    }

    fn check_lengths(&self, call: Call) -> Result<(), String> {
        let predicate = self.document.predicate(call);
        let spans = &self.document.arguments[call.first_argument as usize..];
        let arrays = spans
            .iter()
            .zip(&predicate.parameters)
            .filter(|(_, parameter)| parameter.is_array);
        let mut lengths = arrays.map(|(span, _)| span.length);
        let first = lengths.next().unwrap_or(0);
        let name = &predicate.name;
        let parallel = predicate.builtin.parallel_arrays().saturating_sub(1);
        if let Some(other) = lengths
            .clone()
            .take(parallel)
            .find(|&length| length != first)
        {
            return Err(format!(
                "the arrays of `{name}` have different lengths: {first} and {other}"
            ));
        }
        match predicate.builtin {
            Builtin::Global(Global::Table) => lengths
                .find(|length| !length.is_multiple_of(first))
                .map(|other| {
                    format!("the {other} values of `{name}` do not make rows of length {first}")
                }),
            _ => None,
        }
        .map_or(Ok(()), Err)
    }
}

//! Reads the declarations of parameters and variables.

use flatzinc::parameters::types::{ParType, par_type};
use flatzinc::variables::types::{VarType, var_type};
use flatzinc::{BasicParType, BasicType, BasicVarType};

use super::mend::unmended;
use super::values::check_length;
use super::{Reader, annotations, limits, mend, syntax_error};
use crate::flatzinc::builtin::{Parameter, SET_SUPPORT};
use crate::flatzinc::document::Symbol;
use crate::flatzinc::{Annotation, Atom, Declaration, Domain, Kind, Output};
use crate::model::Var;

/// What stands before the colon.
struct Type {
    /// The length of an array.
    length: Option<i128>,
    kind: Kind,
    /// The domain of a variable; a parameter has none.
    domain: Option<Domain>,
}

impl Reader {
    pub(super) fn declaration(&mut self, item: &str) -> Result<(), String> {
        let mended = mend::<&str>(item)?;
        let malformed = || syntax_error("`type: name = value;` or `type: name;`", &mended.text);
        let (head, rest) = mended.text.split_once(':').ok_or_else(malformed)?;
        if head.contains("var set of") && !head.starts_with("array [1 ..0 ]") {
            return self.set_variable(head, rest, &mended.annotations);
        }
        let declared = self.declared_type(head)?;
        check_length(declared.length.unwrap_or(0), limits::ARRAY)?;
        let mut rest = rest;
        let name = flatzinc::primitive_literals::var_par_identifier::<()>(&mut rest)
            .map_err(|_| malformed())?;
        let name = unmended(&name);
        let value = match rest.trim_start() {
            ";" => None,
            rest => Some(self.last_expression(
                rest.strip_prefix('=').ok_or_else(malformed)?,
                &mended.elements,
            )?),
        };
        if let Some(value) = value {
            self.check_declared_value(name, &declared, value)?;
        }
        let known = self.document.declarations.len();
        let symbol = match declared.domain {
            Some(domain) => self.variables(&declared, domain, value)?,
            None => value.ok_or_else(|| format!("the parameter `{name}` has no value"))?,
        };
        let is_introduced = mended
            .annotations
            .contains(&Annotation::Name("var_is_introduced"));
        self.note_declaration(known, is_introduced, &mended.annotations);
        self.add_output(name, symbol, &mended.annotations)?;
        self.declare(name, symbol)
    }

    pub(super) fn declare(&mut self, name: &str, symbol: Symbol) -> Result<(), String> {
        match self.document.names.insert(name.into(), symbol) {
            None => Ok(()),
            Some(_) => Err(format!("`{name}` is declared twice")),
        }
    }

    /// Keeps what is said of the origin of the variables from position `first` on.
    pub(super) fn note_declaration(
        &mut self,
        first: usize,
        is_introduced: bool,
        annotations: &[Annotation<&str>],
    ) {
        let document = &mut self.document;
        for declaration in &mut document.declarations[first..] {
            declaration.is_introduced = is_introduced;
        }
        if !is_introduced && document.declarations.len() == first + 1 {
            let path = annotations::text_of("mzn_path", annotations);
            document
                .declaration_paths
                .extend(path.map(|path| (Var::new(first + 1), path)));
        }
    }

    /// Passes over set variables that constrain nothing and are not printed.
    fn set_variable(
        &mut self,
        head: &str,
        rest: &str,
        annotations: &[Annotation<&str>],
    ) -> Result<(), String> {
        let is_printed = annotations.iter().any(|annotation| {
            matches!(
                annotation,
                Annotation::Name("output_var") | Annotation::Call("output_array", _)
            )
        });
        let has_domain = !head.trim_end().ends_with("of int");
        match rest.split_once(' ') {
            Some((name, value)) if !is_printed && (value == ";" || !has_domain) => {
                self.set_variables.insert(unmended(name).to_owned());
                Ok(())
            }
            _ => Err(SET_SUPPORT.into()),
        }
    }

    fn declared_type(&mut self, text: &str) -> Result<Type, String> {
        // Where it has turned set variables into Booleans, MiniZinc still declares arrays of none.
        if text.contains("var set of") {
            return Ok(Type {
                length: Some(0),
                kind: Kind::Set,
                domain: None,
            });
        }
        let mut rest = text;
        if let (Ok(parsed), "") = (var_type::<()>(&mut rest), rest.trim_start()) {
            let (length, basic) = match parsed {
                VarType::BasicVarType(basic) => (None, basic),
                VarType::Array { ix, var_type } => (Some(ix.0.max(0)), var_type),
            };
            let (kind, domain) = self.domain(basic)?;
            return Ok(Type {
                length,
                kind,
                domain: Some(domain),
            });
        }
        let mut rest = text;
        let (length, basic) = match (par_type::<()>(&mut rest), rest.trim_start()) {
            (Ok(ParType::BasicParType(basic)), "") => (None, basic),
            (Ok(ParType::Array { ix, par_type }), "") => (Some(ix.0.max(0)), par_type),
            _ => return Err(syntax_error("a type", text.trim_end())),
        };
        let kind = match basic {
            BasicParType::BasicType(BasicType::Bool) => Kind::Bool,
            BasicParType::BasicType(BasicType::Int) => Kind::Int,
            BasicParType::BasicType(BasicType::Float) => Kind::Float,
            BasicParType::SetOfInt => Kind::Set,
        };
        Ok(Type {
            length,
            kind,
            domain: None,
        })
    }

    fn domain(&mut self, parsed: BasicVarType) -> Result<(Kind, Domain), String> {
        const BACKWARDS: &str = "a domain cannot start at `infinity` or end at `-infinity`";
        Ok(match parsed {
            BasicVarType::BasicType(BasicType::Bool) => (Kind::Bool, Domain::Bool),
            BasicVarType::BasicType(BasicType::Int) => (Kind::Int, Domain::Range(None, None)),
            BasicVarType::BasicType(BasicType::Float) => (Kind::Float, Domain::Float(None, None)),
            BasicVarType::IntInRange(lower, upper) => {
                if lower > i64::MAX.into() || upper < i64::MIN.into() {
                    return Err(BACKWARDS.into());
                }
                (
                    Kind::Int,
                    Domain::Range(lower.try_into().ok(), upper.try_into().ok()),
                )
            }
            BasicVarType::IntInSet(members) => {
                let members: Result<_, _> = members.into_iter().map(i64::try_from).collect();
                (
                    Kind::Int,
                    Domain::Set(self.set(members.map_err(|_| "a set cannot hold `infinity`")?)),
                )
            }
            BasicVarType::BoundedFloat(lower, upper) => {
                if lower == f64::INFINITY || upper == f64::NEG_INFINITY {
                    return Err(BACKWARDS.into());
                }
                let mut bound = |value: f64| value.is_finite().then(|| self.float(value));
                (Kind::Float, Domain::Float(bound(lower), bound(upper)))
            }
            BasicVarType::SubSetOfIntSet(_) | BasicVarType::SubSetOfIntRange(..) => {
                return Err(SET_SUPPORT.into());
            }
        })
    }

    pub(super) fn check_value(
        &self,
        name: &str,
        expected: Parameter,
        value: Symbol,
    ) -> Result<(), String> {
        self.mismatch(&value, expected).map_or(Ok(()), |found| {
            Err(format!(
                "`{name}` has the type `{expected}`, but its value is {found}"
            ))
        })
    }

    fn check_declared_value(
        &self,
        name: &str,
        declared: &Type,
        value: Symbol,
    ) -> Result<(), String> {
        let expected = Parameter {
            kind: declared.kind,
            is_array: declared.length.is_some(),
            may_vary: declared.domain.is_some(),
        };
        self.check_value(name, expected, value)?;
        match (value, declared.length) {
            (Symbol::Array(span), Some(length)) if length != span.length.into() => Err(format!(
                "`{name}` is declared with {length} elements, but has {}",
                span.length
            )),
            _ => Ok(()),
        }
    }

    /// Declares what variables an item needs. An array of any values needs none.
    fn variables(
        &mut self,
        declared: &Type,
        domain: Domain,
        value: Option<Symbol>,
    ) -> Result<Symbol, String> {
        let is_unrestricted = matches!(
            domain,
            Domain::Bool | Domain::Range(None, None) | Domain::Float(None, None)
        );
        let definitions = match (declared.length, value) {
            (_, Some(Symbol::Scalar(atom))) => {
                return Ok(Symbol::Scalar(self.variable(
                    declared.kind,
                    domain,
                    Some(atom),
                )));
            }
            (None, _) => return Ok(Symbol::Scalar(self.variable(declared.kind, domain, None))),
            (_, Some(array)) if is_unrestricted => return Ok(array),
            (_, Some(Symbol::Array(span))) => self
                .document
                .slice(span)
                .iter()
                .copied()
                .map(Some)
                .collect(),
            (Some(length), None) => {
                check_length(length, limits::IMPLICIT_ARRAY)?;
                vec![None; length as usize]
            }
        };
        let start = self.document.atoms.len();
        for definition in definitions {
            let atom = self.variable(declared.kind, domain, definition);
            self.document.atoms.push(atom);
        }
        self.span_from(start).map(Symbol::Array)
    }

    pub(super) fn variable(
        &mut self,
        kind: Kind,
        domain: Domain,
        definition: Option<Atom>,
    ) -> Atom {
        let document = &mut self.document;
        let name = document.names.len() as u32;
        document.declarations.push(Declaration {
            domain,
            definition,
            is_introduced: false,
            defined_by: None,
            name,
            line: self.line,
        });
        Atom::Var(kind, Var::new(document.declarations.len()))
    }

    fn add_output(
        &mut self,
        name: &str,
        symbol: Symbol,
        annotations: &[Annotation<&str>],
    ) -> Result<(), String> {
        for annotation in annotations {
            let (dimensions, atoms) = match (annotation, symbol) {
                (Annotation::Name("output_var"), Symbol::Scalar(atom)) => (Vec::new(), vec![atom]),
                (Annotation::Call("output_array", arguments), Symbol::Array(span)) => {
                    let dimensions = annotations::dimensions(arguments)
                        .filter(|dimensions| size(dimensions) == Some(span.length.into()))
                        .ok_or_else(|| {
                            format!("the index sets of `output_array` do not match the {} elements of `{name}`", span.length)
                        })?;
                    (dimensions, self.document.slice(span).to_vec())
                }
                (Annotation::Name("output_var") | Annotation::Call("output_array", _), _) => {
                    return Err(
                        "`output_var` is for a single value, and `output_array` for an array"
                            .into(),
                    );
                }
                _ => continue,
            };
            self.document.outputs.push(Output {
                name: name.to_owned(),
                dimensions,
                atoms,
            });
            break;
        }
        Ok(())
    }
}

/// The number of elements in an array of one or more dimensions.
fn size(dimensions: &[(i64, i64)]) -> Option<i128> {
    let lengths = dimensions
        .iter()
        .map(|&(first, last)| (i128::from(last) - i128::from(first) + 1).max(0));
    lengths.reduce(i128::saturating_mul)
}

//! Stores the crate's expressions as atoms, resolving their names.

use flatzinc::{Expr, IntExpr, SetLiteralExpr};

use super::mend::unmended;
use super::{Reader, fraction, limits, syntax_error};
use crate::flatzinc::builtin::{Parameter, SET_SUPPORT};
use crate::flatzinc::document::{Span, Symbol};
use crate::flatzinc::{Atom, Kind};

/// The array elements that mending has replaced by names.
pub type Elements<'a> = [(&'a str, i64)];

const INFINITE: &str = "`infinity` may only bound a domain or a range";

impl Reader {
    /// Reads mended text that holds one expression and the end of its item.
    pub(super) fn last_expression(
        &mut self,
        text: &str,
        elements: &Elements,
    ) -> Result<Symbol, String> {
        let mut rest = text;
        match flatzinc::expressions::expr::<()>(&mut rest) {
            Ok(expression) if rest.trim_start() == ";" => self.expression(expression, elements),
            _ => Err(syntax_error("a value and `;`", text)),
        }
    }

    pub(super) fn expression(
        &mut self,
        expression: Expr,
        elements: &Elements,
    ) -> Result<Symbol, String> {
        Ok(Symbol::Scalar(match expression {
            Expr::VarParIdentifier(name) => {
                return match name
                    .strip_prefix('_')
                    .and_then(|number| number.parse::<usize>().ok())
                {
                    Some(number) => {
                        let (array, index) = elements[number];
                        self.document.element(array, index).map(Symbol::Scalar)
                    }
                    None => self.symbol(unmended(&name)),
                };
            }
            Expr::Bool(value) => Atom::Bool(value),
            Expr::Int(value) => self.integer(value.try_into().map_err(|_| INFINITE)?),
            Expr::Float(value) if value.is_finite() => self.float(value),
            Expr::Float(_) => return Err(INFINITE.into()),
            Expr::Set(set) => self.set_literal(set, elements)?,
            Expr::ArrayOfBool(list) => return self.array(list, elements),
            Expr::ArrayOfInt(list) => return self.array(list, elements),
            Expr::ArrayOfFloat(list) => return self.array(list, elements),
            Expr::ArrayOfSet(list) => return self.array(list, elements),
        }))
    }

    pub(super) fn symbol(&self, name: &str) -> Result<Symbol, String> {
        let symbol = self.document.names.get(name).copied();
        symbol.ok_or_else(|| {
            if self.set_variables.contains(name) {
                SET_SUPPORT.into()
            } else {
                format!("`{name}` is not declared")
            }
        })
    }

    pub(super) fn integer(&mut self, value: i64) -> Atom {
        value.try_into().map(Atom::SmallInt).unwrap_or_else(|_| {
            self.document.large_integers.push(value);
            Atom::LargeInt(self.document.large_integers.len() as u32 - 1)
        })
    }

    pub(super) fn float(&mut self, value: f64) -> Atom {
        let floats = &mut self.document.floats;
        Atom::Float(*self.floats.entry(value.to_bits()).or_insert_with(|| {
            floats.push(fraction(value));
            floats.len() as u32 - 1
        }))
    }

    /// The set of these values, which may come in any order.
    pub(super) fn set(&mut self, mut members: Vec<i64>) -> Atom {
        members.sort_unstable();
        let runs = members.chunk_by(|&member, &next| next <= member.saturating_add(1));
        self.store_set(runs.map(|run| (run[0], run[run.len() - 1])).collect())
    }

    /// The set whose ranges have these ends.
    pub(super) fn set_of_ranges(&mut self, ends: &[Atom]) -> Result<Atom, String> {
        let integer = |&atom: &Atom| {
            self.document
                .integer(atom)
                .filter(|_| atom.kind() == Kind::Int)
        };
        let range = |ends: &[Atom]| Some((integer(&ends[0])?, integer(ends.get(1)?)?));
        let ranges: Option<Vec<_>> = ends.chunks(2).map(range).collect();
        let mut ranges = ranges.ok_or("expected the two ends of each range of integers")?;
        ranges.retain(|(first, last)| first <= last);
        ranges.sort_unstable();
        ranges.dedup_by(|next, range| {
            let touches = next.0 <= range.1.saturating_add(1);
            range.1 = if touches {
                range.1.max(next.1)
            } else {
                range.1
            };
            touches
        });
        Ok(self.store_set(ranges))
    }

    /// Says why a symbol cannot be given where a parameter is expected, if it cannot.
    pub(super) fn mismatch(&self, symbol: &Symbol, expected: Parameter) -> Option<String> {
        let atoms = match (symbol, expected.is_array) {
            (Symbol::Scalar(atom), false) => std::slice::from_ref(atom),
            (Symbol::Array(span), true) => self.document.slice(*span),
            (Symbol::Scalar(_), true) => return Some("a single value".into()),
            (Symbol::Array(_), false) => return Some("an array".into()),
        };
        let fits = |atom: Atom| match atom {
            Atom::Var(kind, _) => expected.may_vary && kind == expected.kind,
            _ => {
                atom.kind() == expected.kind
                    || (atom.kind(), expected.kind) == (Kind::Int, Kind::Float)
            }
        };
        let misfit = atoms.iter().find(|&&atom| !fits(atom))?;
        let found = Parameter {
            kind: misfit.kind(),
            may_vary: misfit.var().is_some(),
            ..expected
        };
        Some(format!("`{found}`"))
    }

    /// The atoms that were stored since there were `start` of them.
    pub(super) fn span_from(&self, start: usize) -> Result<Span, String> {
        let length = self.document.atoms.len() - start;
        check_length(length as i128, limits::ARRAY)?;
        Ok(Span {
            start: start as u32,
            length: length as u32,
        })
    }

    fn array(&mut self, list: Vec<impl Into<Expr>>, elements: &Elements) -> Result<Symbol, String> {
        let start = self.document.atoms.len();
        for expression in list {
            match self.expression(expression.into(), elements)? {
                Symbol::Scalar(atom) => self.document.atoms.push(atom),
                Symbol::Array(_) => return Err("an array cannot hold an array".into()),
            }
        }
        self.span_from(start).map(Symbol::Array)
    }

    fn set_literal(&mut self, set: SetLiteralExpr, elements: &Elements) -> Result<Atom, String> {
        let mut member = |expression: IntExpr| match expression {
            IntExpr::Int(value) => Ok(value.clamp(i64::MIN.into(), i64::MAX.into()) as i64),
            name => match self.expression(name.into(), elements)? {
                Symbol::Scalar(atom) => self.document.integer(atom),
                Symbol::Array(_) => None,
            }
            .ok_or_else(|| "a set can hold only constant integers".to_owned()),
        };
        match set {
            SetLiteralExpr::IntInRange(first, last) => {
                let range = (member(first)?, member(last)?);
                Ok(self.store_set(if range.0 <= range.1 {
                    vec![range]
                } else {
                    Vec::new()
                }))
            }
            SetLiteralExpr::SetInts(list) => {
                let members = list.into_iter().map(member).collect::<Result<_, _>>()?;
                Ok(self.set(members))
            }
            SetLiteralExpr::BoundedFloat(..) | SetLiteralExpr::SetFloats(_) => {
                Err("sets of floats are not supported".into())
            }
        }
    }

    fn store_set(&mut self, ranges: Vec<(i64, i64)>) -> Atom {
        self.document.sets.push(ranges);
        Atom::Set(self.document.sets.len() as u32 - 1)
    }
}

pub fn check_length(length: i128, limit: i128) -> Result<(), String> {
    if length > limit {
        return Err(format!("this array may have at most {limit} elements"));
    }
    Ok(())
}

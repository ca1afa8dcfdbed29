//! Solutions in FlatZinc's output format.

use std::fmt::{self, Write};

use num_traits::ToPrimitive;

use super::{Atom, Document, Kind};
use crate::model::Value;

/// Shows an integer in full, and a fraction in the fewest digits that identify the nearest double.
pub struct Decimal<'a>(pub &'a Value);

impl fmt::Display for Decimal<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match self.0 {
            Value::Integer(value) => return value.fmt(formatter),
            Value::Rational(value) => format!("{:?}", value.to_f64().unwrap_or(f64::NAN)),
        };
        match text.split_once('e') {
            Some((digits, exponent)) if !digits.contains('.') => {
                write!(formatter, "{digits}.0e{exponent}")
            }
            _ => formatter.write_str(&text),
        }
    }
}

/// Writes one assignment per output, given one value per variable.
pub fn print_solution(out: &mut impl Write, document: &Document, values: &[Value]) -> fmt::Result {
    for output in &document.outputs {
        let is_array = !output.dimensions.is_empty();
        write!(out, "{} = ", output.name)?;
        if is_array {
            write!(out, "array{}d(", output.dimensions.len())?;
            for (first, last) in &output.dimensions {
                write!(out, "{first}..{last}, ")?;
            }
            out.write_char('[')?;
        }
        for (position, &atom) in output.atoms.iter().enumerate() {
            if position > 0 {
                out.write_str(", ")?;
            }
            print_atom(out, document, atom, values)?;
        }
        out.write_str(if is_array { "]);\n" } else { ";\n" })?;
    }
    Ok(())
}

fn print_atom(
    out: &mut impl Write,
    document: &Document,
    atom: Atom,
    values: &[Value],
) -> fmt::Result {
    match (atom.kind(), document.value(atom, values)) {
        (Kind::Bool, Some(value)) => write!(out, "{}", value == Value::Integer(1)),
        (_, Some(value)) => write!(out, "{}", Decimal(&value)),
        (_, None) => print_set(out, document.ranges(atom)),
    }
}

fn print_set(out: &mut impl Write, ranges: &[(i64, i64)]) -> fmt::Result {
    if let [(first, last)] = ranges {
        return write!(out, "{first}..{last}");
    }
    // A set of several ranges was written value by value, so it is short enough to list.
    let members = ranges.iter().flat_map(|&(first, last)| first..=last);
    let members: Vec<String> = members.map(|member| member.to_string()).collect();
    write!(out, "{{{}}}", members.join(","))
}

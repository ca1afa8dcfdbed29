//! The one table of the predicates that dlrs accepts: their names, meanings and argument types.

use super::atom::Kind;

/// How a left side relates to a right side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    AtMost,
    Less,
    AtLeast,
    Greater,
}

/// A function of two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Plus,
    Times,
    Divide,
    Remainder,
    Power,
    Minimum,
    Maximum,
}

/// What a call asks of the solver at each restart. It constrains nothing else.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnRestart {
    /// `(result)`: how the last run ended.
    Status,
    /// `(source, result)`: the value in the last solution.
    Solution,
    /// `(source, result)`: the last value, in a solution or not.
    LastValue,
    /// `(lower, upper, result)`: a random value.
    Uniform,
    /// `(marker)`: a solution in which it holds is the last.
    Complete,
}

/// What a predicate says of its arguments, leaving aside the Boolean of a reified form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    /// `(left, right)`, where false is 0 and true is 1.
    Compare(Comparison),
    /// `(coefficients, terms, right)`.
    Linear(Comparison),
    /// `(left, right, result)`.
    Binary(Operation),
    /// `(argument, result)`.
    Absolute,
    /// `(result, array)`.
    ArrayMinimum,
    /// `(result, array)`.
    ArrayMaximum,
    /// `(index, array, result)`, counting from 1.
    Element,
    /// `(value, set)`.
    SetIn,
    /// `(value, lower, upper)`.
    Between,
    /// All the Booleans hold, however they are spread over arguments.
    All,
    /// One of the Booleans holds.
    Any,
    /// An odd number of the Booleans hold.
    Odd,
    /// `(positive, negative)`.
    Clause,
    Global(Global),
    /// All the Booleans hold. If they cannot, the user wants to know which.
    Assume,
    OnRestart(OnRestart),
}

/// A global constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Global {
    AllDifferent,
    /// `(tuple, rows laid end to end)`.
    Table,
    /// `(successors, number of the first node)`.
    Circuit,
    /// The same, but a node that is its own successor is left out.
    Subcircuit,
    /// `(word, first symbol, number of symbols, transitions, start, accepting states)`. States count
    /// from 1, and each has a row of transitions. One that is missing or below 1 rejects.
    Regular,
    /// `(starts, durations)`, then perhaps whether each task is present.
    Disjunctive {
        strict: bool,
    },
    /// `(starts, durations, demands, capacity)`, then perhaps whether each task is present.
    Cumulative,
    /// `(x, y, widths, heights)`, of which no size is negative.
    Rectangles {
        strict: bool,
    },

    /// `(starts, durations, presences, families from 1, set-ups row by row, whether there are batches)`.
    SetupMachine,
    /// `(times, amounts, presences, initial level, least level, greatest level)`.
    Reservoir,
    /// `(argument, pieces, result)`. A piece is its first argument, its value there, and its slope.
    Piecewise,
}

impl Builtin {
    /// How many of the arrays, from the first on, must be equally long.
    pub fn parallel_arrays(self) -> usize {
        use Global::*;
        match self {
            Self::Linear(_)
            | Self::Global(Disjunctive { .. } | Cumulative | Rectangles { .. } | Reservoir) => {
                usize::MAX
            }
            Self::Global(SetupMachine) => 4,
            _ => 0,
        }
    }
}

/// How a constraint relates to its last argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// It holds, and has no such argument.
    Plain,
    /// It holds exactly if that Boolean is true.
    Reified,
    /// It holds if that Boolean is true.
    Implied,
}

/// The type of an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parameter {
    pub kind: Kind,
    pub is_array: bool,
    pub may_vary: bool,
}

impl Parameter {
    const fn variable(kind: Kind) -> Self {
        Self {
            kind,
            is_array: false,
            may_vary: true,
        }
    }

    const fn array(self) -> Self {
        Self {
            is_array: true,
            ..self
        }
    }

    const fn fixed(self) -> Self {
        Self {
            may_vary: false,
            ..self
        }
    }
}

impl std::fmt::Display for Parameter {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let array = if self.is_array { "array of " } else { "" };
        let var = if self.may_vary { "var " } else { "" };
        write!(formatter, "{array}{var}{}", self.kind)
    }
}

const BOOL: Parameter = Parameter::variable(Kind::Bool);
const INT: Parameter = Parameter::variable(Kind::Int);
const FLOAT: Parameter = Parameter::variable(Kind::Float);
const SET: Parameter = Parameter::variable(Kind::Set).fixed();
const BOOLS: Parameter = BOOL.array();
const INTS: Parameter = INT.array();
const FLOATS: Parameter = FLOAT.array();

/// A predicate in one of its forms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Predicate {
    pub name: String,
    pub builtin: Builtin,
    pub form: Form,
    /// The type of every argument, the Boolean of a reified form included.
    pub parameters: Vec<Parameter>,
}

impl Predicate {
    /// Whether it speaks of floats.
    pub fn is_float(&self) -> bool {
        self.parameters
            .iter()
            .any(|parameter| parameter.kind == Kind::Float)
    }
}

/// Every predicate of this name. They differ in their number of arguments.
pub fn overloads(name: &str) -> Vec<Predicate> {
    let predicate = |(builtin, mut parameters): Signature, form| {
        if form != Form::Plain {
            parameters.push(BOOL);
        }
        Predicate {
            name: name.to_owned(),
            builtin,
            form,
            parameters,
        }
    };
    let suffixed = [("_reif", Form::Reified), ("_imp", Form::Implied)]
        .into_iter()
        .find_map(|(suffix, form)| Some((name.strip_suffix(suffix)?, form)));
    let signatures = match suffixed {
        Some((stem, form)) => vec![(relation(stem).or_else(|| connective(stem)), form)],
        None => vec![
            (relation(name).or_else(|| function(name)), Form::Plain),
            (connective(name), Form::Plain),
            (connective(name), Form::Reified),
        ],
    };
    signatures
        .into_iter()
        .filter_map(|(signature, form)| Some(predicate(signature?, form)))
        .collect()
}

/// `set_in`, with the set written as an array of the ends of its ranges.
pub const IN_RANGES: &str = "dlrs_in_ranges";

type Signature = (Builtin, Vec<Parameter>);

/// The predicates whose reified form needs no suffix.
fn connective(name: &str) -> Option<Signature> {
    Some(match name {
        "bool_and" => (Builtin::All, vec![BOOL, BOOL]),
        "bool_or" => (Builtin::Any, vec![BOOL, BOOL]),
        "bool_xor" => (Builtin::Compare(Comparison::NotEqual), vec![BOOL, BOOL]),
        "array_bool_and" => (Builtin::All, vec![BOOLS]),
        "array_bool_or" => (Builtin::Any, vec![BOOLS]),
        _ => return None,
    })
}

/// The other predicates that have `_reif` and `_imp` forms.
fn relation(name: &str) -> Option<Signature> {
    Some(match name {
        "bool_not" => (Builtin::Compare(Comparison::NotEqual), vec![BOOL, BOOL]),
        "bool_clause" | "dlrs_clause" => (Builtin::Clause, vec![BOOLS, BOOLS]),
        "array_bool_xor" => (Builtin::Odd, vec![BOOLS]),
        "set_in" | IN_RANGES => (Builtin::SetIn, vec![INT, SET]),
        "float_in" => (Builtin::Between, vec![FLOAT, FLOAT.fixed(), FLOAT.fixed()]),
        _ => return comparison(name),
    })
}

fn comparison(name: &str) -> Option<Signature> {
    let (family, suffix) = name.rsplit_once('_')?;
    let comparison = match suffix {
        "eq" => Comparison::Equal,
        "ne" => Comparison::NotEqual,
        "le" => Comparison::AtMost,
        "lt" => Comparison::Less,
        "ge" => Comparison::AtLeast,
        "gt" => Comparison::Greater,
        _ => return None,
    };
    let (compare, linear) = (Builtin::Compare(comparison), Builtin::Linear(comparison));
    Some(match family {
        "bool" => (compare, vec![BOOL, BOOL]),
        "int" => (compare, vec![INT, INT]),
        "float" => (compare, vec![FLOAT, FLOAT]),
        "bool_lin" => (linear, vec![INTS.fixed(), BOOLS, INT]),
        "int_lin" => (linear, vec![INTS.fixed(), INTS, INT.fixed()]),
        "float_lin" => (linear, vec![FLOATS.fixed(), FLOATS, FLOAT.fixed()]),
        _ => return None,
    })
}

fn function(name: &str) -> Option<Signature> {
    use Builtin::*;
    Some(match name {
        "bool2int" => (Compare(Comparison::Equal), vec![BOOL, INT]),
        "int2float" => (Compare(Comparison::Equal), vec![INT, FLOAT]),
        "int_plus" => (Binary(Operation::Plus), vec![INT; 3]),
        "int_times" => (Binary(Operation::Times), vec![INT; 3]),
        "int_div" => (Binary(Operation::Divide), vec![INT; 3]),
        "int_mod" => (Binary(Operation::Remainder), vec![INT; 3]),
        "int_pow" | "int_pow_fixed" => (Binary(Operation::Power), vec![INT; 3]),
        "int_min" => (Binary(Operation::Minimum), vec![INT; 3]),
        "int_max" => (Binary(Operation::Maximum), vec![INT; 3]),
        "int_abs" => (Absolute, vec![INT; 2]),
        "float_plus" => (Binary(Operation::Plus), vec![FLOAT; 3]),
        "float_times" => (Binary(Operation::Times), vec![FLOAT; 3]),
        "float_div" => (Binary(Operation::Divide), vec![FLOAT; 3]),
        "float_min" => (Binary(Operation::Minimum), vec![FLOAT; 3]),
        "float_max" => (Binary(Operation::Maximum), vec![FLOAT; 3]),
        "float_abs" => (Absolute, vec![FLOAT; 2]),
        "array_int_minimum" => (ArrayMinimum, vec![INT, INTS]),
        "array_int_maximum" => (ArrayMaximum, vec![INT, INTS]),
        "array_float_minimum" => (ArrayMinimum, vec![FLOAT, FLOATS]),
        "array_float_maximum" => (ArrayMaximum, vec![FLOAT, FLOATS]),
        "array_bool_element" | "array_var_bool_element" => (Element, vec![INT, BOOLS, BOOL]),
        "array_int_element" | "array_var_int_element" => (Element, vec![INT, INTS, INT]),
        "array_float_element" | "array_var_float_element" => (Element, vec![INT, FLOATS, FLOAT]),
        "fzn_assume" => (Assume, vec![BOOLS]),
        _ => return global(name).or_else(|| on_restart(name.strip_prefix("fzn_on_restart_")?)),
    })
}

fn global(name: &str) -> Option<Signature> {
    use Global::*;
    let (number, numbers) = (INT.fixed(), INTS.fixed());
    let (global, parameters) = match name {
        "fzn_all_different_int" => (AllDifferent, vec![INTS]),
        "dlrs_table_int" => (Table, vec![INTS, numbers]),
        "dlrs_table_bool" => (Table, vec![BOOLS, BOOLS.fixed()]),
        "dlrs_circuit" => (Circuit, vec![INTS, number]),
        "dlrs_subcircuit" => (Subcircuit, vec![INTS, number]),
        "dlrs_regular" => (Regular, vec![INTS, number, number, numbers, number, SET]),
        "fzn_disjunctive" => (Disjunctive { strict: false }, vec![INTS, INTS]),
        "fzn_disjunctive_strict" => (Disjunctive { strict: true }, vec![INTS, INTS]),
        "dlrs_disjunctive_opt" => (Disjunctive { strict: false }, vec![INTS, INTS, BOOLS]),
        "dlrs_disjunctive_strict_opt" => (Disjunctive { strict: true }, vec![INTS, INTS, BOOLS]),
        "fzn_cumulative" => (Cumulative, vec![INTS, INTS, INTS, INT]),
        "dlrs_cumulative_opt" => (Cumulative, vec![INTS, INTS, INTS, INT, BOOLS]),
        "dlrs_diffn" => (Rectangles { strict: true }, vec![INTS; 4]),
        "dlrs_diffn_nonstrict" => (Rectangles { strict: false }, vec![INTS; 4]),

        "dlrs_setups" => (
            SetupMachine,
            vec![INTS, INTS, BOOLS, numbers, numbers, BOOL.fixed()],
        ),
        "dlrs_reservoir" => (Reservoir, vec![INTS, INTS, BOOLS, number, number, number]),
        "dlrs_piecewise" => (Piecewise, vec![INT, numbers, INT]),
        _ => return None,
    };
    Some((Builtin::Global(global), parameters))
}

fn on_restart(name: &str) -> Option<Signature> {
    let (request, parameters) = match name {
        "status" => (OnRestart::Status, vec![INT]),
        "complete" => (OnRestart::Complete, vec![BOOL]),
        "uniform_int" => (OnRestart::Uniform, vec![INT.fixed(), INT.fixed(), INT]),
        "uniform_float" => (
            OnRestart::Uniform,
            vec![FLOAT.fixed(), FLOAT.fixed(), FLOAT],
        ),
        "sol_bool" => (OnRestart::Solution, vec![BOOL; 2]),
        "sol_int" => (OnRestart::Solution, vec![INT; 2]),
        "sol_float" => (OnRestart::Solution, vec![FLOAT; 2]),
        "last_val_bool" => (OnRestart::LastValue, vec![BOOL; 2]),
        "last_val_int" => (OnRestart::LastValue, vec![INT; 2]),
        "last_val_float" => (OnRestart::LastValue, vec![FLOAT; 2]),
        _ => return None,
    };
    Some((Builtin::OnRestart(request), parameters))
}

/// What dlrs does with floats, for whoever asks for more.
pub const FLOAT_SUPPORT: &str = "dlrs supports linear float constraints (plain and reified), \
    int2float, min, max, abs, element, and products where one side has at most 1,024 values";

/// What to do about a set variable.
pub const SET_SUPPORT: &str = "dlrs has no set variables; compile the model with \
    `minizinc --solver dlrs`, which turns them into Booleans";

/// Says that no predicate has this name, and what to do about it.
pub fn refusal(name: &str) -> String {
    let advice = if name.contains("float") {
        FLOAT_SUPPORT
    } else if name.starts_with("set_") || name.contains("_set_") {
        SET_SUPPORT
    } else {
        "compile the model with `minizinc --solver dlrs`, which decomposes what dlrs lacks"
    };
    format!("the constraint `{name}` is not supported: {advice}")
}

//! Annotations as they were written, with no meaning attached yet.

/// An annotation, or an argument of one. `S` is a borrowed or an owned string.
#[derive(Clone, Debug, PartialEq)]
pub enum Annotation<S = String> {
    /// A word such as `first_fail` or `true`, or the name of a declaration.
    Name(S),
    Call(S, Vec<Self>),
    /// `array[index]`.
    Element(S, i64),
    /// An array or a set.
    List(Vec<Self>),
    Integer(i64),
    Float(f64),
    Range(Box<[Self; 2]>),
    /// A string, with its escapes still in it.
    Text(S),
}

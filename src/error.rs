//! The one error that leaves the library.

use std::fmt;

use crate::flatzinc::Fault;

/// Why a model could not be read or solved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    line: Option<u32>,
    message: String,
}

impl Error {
    pub(crate) fn new(line: Option<u32>, message: impl Into<String>) -> Self {
        Self {
            line,
            message: message.into(),
        }
    }

    /// The line on which the item to blame starts, if there is one such item.
    pub fn line(&self) -> Option<u32> {
        self.line
    }

    /// The cause, without the line.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self::new(Some(fault.line), fault.message)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(formatter, "line {line}: {}", self.message),
            None => formatter.write_str(&self.message),
        }
    }
}

impl std::error::Error for Error {}

//! The general search: clause learning over bound literals.

mod settings;

pub use settings::{Guidance, Settings, Technique};

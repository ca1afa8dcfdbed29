//! What to decide next.

mod activity;
mod annotation;
mod heap;
mod polarity;

pub use activity::{Activity, Scoring};
pub use annotation::Annotation;
pub use polarity::Polarity;

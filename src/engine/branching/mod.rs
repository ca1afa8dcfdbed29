//! What to decide next.

mod activity;
mod annotation;
mod completion;
mod dispatch;
mod heap;
mod polarity;

pub use activity::{Activity, Scoring};
pub use annotation::Annotation;
pub use completion::Completion;
pub use dispatch::dispatch;
pub use polarity::Polarity;

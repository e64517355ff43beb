//! Turns one file's bytes into its new bytes. Every mode and every kind of file goes through here.

mod edits;
mod form;
#[cfg(any(fuzzing, test))]
pub mod fuzzing;
mod input;
mod listed;
mod outcome;
mod planner;
mod rewriter;
mod transform;
mod typed;
mod untouched;

pub use input::{Context, Origin, SourceFile};
pub use outcome::Outcome;
pub use transform::{Transformed, transform};
pub use untouched::Untouched;

//! The effects of a rewrite: a replaced file, a new folder, or a diff.

mod create;
mod diff;
mod replace;
mod scratch;
mod staging;

pub use create::create;
pub use diff::diff;
pub use replace::{Original, replace};
pub use staging::Staging;

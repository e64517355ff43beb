//! The name of each conversion: the import folder from which it starts, or a relative spelling.
//!
//! A name starts from the first folder that is safe: in each process that runs the import, the name
//! means one file, and the file has one name.

mod candidates;
mod choose;
mod claims;
mod clashes;
mod fixed;
mod meanings;
mod relative;
mod second_names;

pub use choose::choose;
pub use claims::Claims;
pub use fixed::FixedNames;
pub use meanings::{Meanings, Way};
pub use second_names::{Cause, SecondNames};

//! `--plain`: which FooFinder imports and loads become ordinary imports.
//!
//! An ordinary import differs from a load in three ways. It finds its file by a dotted name on
//! `sys.path`, it runs the packages on the way, and it does not register the bare name. Whether
//! that changes a program depends on its other files, so the whole program is decided at once:
//!
//! ```text
//! code (one file) -> program (imports, processes, sys.path) -> conversion -> naming and rules, in `decide`
//!     -> path_line -> warnings
//! ```

mod conversion;
mod decide;
mod decisions;
mod naming;
mod obstacle;
mod path_line;
mod rules;
#[cfg(test)]
pub mod testing;
mod warnings;

pub use decisions::{Decisions, Plain};
pub use path_line::{LineName, LineSetting};

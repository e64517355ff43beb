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

mod code;
mod conversion;
mod decide;
mod decisions;
pub mod dotted_name;
mod naming;
mod obstacle;
pub mod path_finder;
mod path_line;
mod program;
mod rules;
#[cfg(test)]
mod testing;
mod warnings;

pub use code::Position;
pub use decisions::{Decisions, Plain};
pub use path_line::{LineName, LineSetting};
pub use program::ProgramFile;

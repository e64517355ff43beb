//! `--plain`: which FooFinder imports and loads become ordinary imports. Also the twins of `--typed`.
//!
//! An ordinary import differs from a load in three ways. It finds its file by a dotted name, it runs
//! the packages on the way, and it does not register the bare name. Whether that changes a program
//! depends on its other files, so the decision is made for the whole program at once:
//!
//! ```text
//! program (the import graph) -> conversion (what each load would become) -> rules -> warnings
//! ```

mod conversion;
mod decide;
mod decisions;
mod names;
mod obstacle;
mod path_finder;
mod program;
mod rules;
mod twin;
mod warnings;

pub use decisions::{Decisions, NameKey, Plain};
pub use program::ProgramFile;
pub use twin::twin;

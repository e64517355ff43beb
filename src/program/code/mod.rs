//! What `--plain` needs to know about the code of one file, read from its syntax tree.
//!
//! The names that a module binds are not among that: `Bindings` has those, for the search too.

mod definitions;
mod import;
mod module_code;
mod name_uses;
mod path_changes;
mod paths;
mod reader;

pub use import::{
    Import, LAZY_MODULES, Position, SearchRequest, SearchResult, Source, of_expression,
};
pub use module_code::{All, ModuleCode};
pub use name_uses::NameUse;
pub use path_changes::{ChangeKind, PathChange, PathOrder};
pub use paths::{PathReader, f_string_parts};
pub use reader::Reader;

pub use crate::source::find::Timing;

//! What the code of one file does, read from its syntax tree in two steps.
//!
//! Every file is read for its [`ModuleCode`], which leaves most function bodies unparsed. Only a few
//! are ever asked for their [`Details`], which take the whole tree. The names that a module binds
//! are in neither: `Bindings` has those, for the search too.

mod definitions;
mod details;
mod import;
mod module_code;
mod name_uses;
mod path_changes;
mod paths;
mod reader;

pub use details::{All, Details};
pub use import::{
    Import, LAZY_MODULES, Position, SearchRequest, SearchResult, Source, of_expression,
};
pub use module_code::ModuleCode;
pub use name_uses::NameUse;
pub use path_changes::{ChangeKind, PathChange, PathOrder};
pub use paths::{PathReader, f_string_parts};
pub use reader::Reader;

pub use crate::source::find::Timing;

//! The model of the whole program: each Python file of the project, and where its imports lead.

mod builder;
mod code;
mod files;
mod graph;
mod import_folders;
mod importers;
mod module;
mod origins;
mod reader;
mod script_folders;
mod statements;

pub use code::{Import, NameKey, Step, Timing};
pub use files::ProgramFile;
pub use graph::{Load, LoadId, Program};
pub use importers::Importers;
pub use module::{FileKind, Link, ModuleId, Value};
pub use origins::Origin;

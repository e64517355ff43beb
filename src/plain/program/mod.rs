//! The model of the whole program: each Python file of the project, where its imports lead, and
//! the processes in which it runs.

mod components;
mod files;
mod graph;
mod guess;
mod likely_folders;
mod linker;
mod model;
mod module;
mod namespace;
mod packages;
mod processes;
mod providers;
mod starts;

pub use files::ProgramFile;
pub use graph::Graph;
pub use guess::may_mean;
pub use model::{Load, LoadId, Program};
pub use module::{FileKind, Link, Module, ModuleId, Value};
pub use namespace::Namespaces;
pub use processes::{Occurrences, Processes};

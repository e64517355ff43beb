//! The model of the whole program: each Python file of the project, where its imports lead, and
//! the processes in which it runs.

mod analysis;
pub mod code;
mod components;
pub mod dotted_name;
mod files;
mod graph;
mod guess;
mod linker;
mod model;
mod module;
mod namespace;
mod needs;
mod packages;
pub mod path_finder;
mod processes;
mod run_order;
mod starts;
pub mod sys_path;
mod takers;
#[cfg(test)]
pub mod testing;

pub use analysis::Analysis;
pub use files::ProgramFile;
pub use guess::may_mean;
pub use model::{Load, Program};
pub use module::{FileKind, Link, LoadId, Module, ModuleId, Value};
pub use namespace::Hiding;
pub use needs::{FileNeeds, NeededImport};
pub use processes::{Occurrences, Processes};
pub use run_order::RunKind;
pub use takers::{Taker, Takers};

//! The model of the whole program: each Python file of the project, where its imports lead, and
//! the processes in which it runs. `--plain` and `half-frozen` ask this model. A copy asks only
//! [`FileNeeds`], which reads one file.

pub mod code;
mod components;
pub mod dotted_name;
mod files;
mod guess;
mod linker;
mod model;
mod module;
mod needs;
mod packages;
pub mod path_finder;
mod processes;
mod starts;
pub mod sys_path;
mod takers;
#[cfg(test)]
pub mod testing;

pub use components::strongly_connected;
pub use files::ProgramFile;
pub use guess::may_mean;
pub use model::{Load, Program};
pub use module::{FileKind, Link, LoadId, Module, ModuleId, UnitId, Value};
pub use needs::{FileNeeds, NeededImport};
pub use processes::{Occurrences, Processes};
pub use takers::Takers;

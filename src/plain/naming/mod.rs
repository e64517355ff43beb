//! The name of each conversion: the import folder from which it starts, or a relative spelling.
//!
//! A name starts from the first folder that is safe. In each process that runs the import, the name
//! must resolve to one file, the file must have one name, and the folder must change the result of
//! no other import.

mod attempts;
mod candidates;
mod clashes;
mod names;
mod relative;
mod second_names;
mod taken;

pub use attempts::Attempts;
pub use clashes::Clashes;
pub use names::ModuleNames;
pub use second_names::SecondNames;

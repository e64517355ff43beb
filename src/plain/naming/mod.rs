//! The name of each conversion: a relative spelling, or the import folder from which it starts.
//!
//! A unit's name starts from the first folder that is safe. In each process that runs the import, the
//! name must mean one file, the file must have one name, and no other import may get a new match.

mod bare_names;
mod candidates;
mod clashes;
mod names;
mod relative;
mod taken;
mod units;

pub use names::ModuleNames;
pub use relative::choose_relative;
pub use units::name_units;

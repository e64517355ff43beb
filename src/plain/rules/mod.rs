//! The rules that can keep a load. Each file holds one kind of harm that an ordinary import can do.
//!
//! `cycles` and `remaining_loads` depend on which other loads stay, and so are asked again whenever
//! that changes. The others count every load as the import that it may become.

pub mod bare_names;
pub mod cycles;
pub mod package_attributes;
pub mod references;
pub mod remaining_loads;
pub mod rivals;

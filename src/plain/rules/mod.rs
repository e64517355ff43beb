//! The rules that a conversion must pass. Each file holds one.
//!
//! `reaches_file`, `package_attributes` and `references` do not depend on which other loads stay.
//! `one_name` and `new_packages` do, so `decide` asks them again when that changes.

pub mod bare_names;
pub mod new_packages;
pub mod one_name;
pub mod package_attributes;
pub mod reaches_file;
pub mod references;

//! The rules that a conversion must pass once it has a name. Each file holds one.
//!
//! `package_attributes` and `references` do not depend on which other loads stay. `bare_names` and
//! `new_packages` do, so `all` asks them again when that changes.

mod all;
mod bare_names;
mod new_packages;
mod package_attributes;
mod references;

pub use all::{Rules, refusal};

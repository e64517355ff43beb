//! The rules that a conversion must pass. Each file holds one, and `all` asks them in turn.
//!
//! `package_attributes` and `references` do not depend on which other loads stay. `bare_names` and
//! `new_packages` do, so they are asked again when that changes.

mod all;
mod bare_names;
mod new_packages;
mod package_attributes;
mod references;

pub use all::Rules;

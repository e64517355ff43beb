//! The parts of a loader, as far as they decide whether the loader is current.

use super::form::Form;
use super::header::Header;
use super::paths::{Anchor, Home, Root};

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Part {
    Header(Header),
    /// The function that holds an inline loader, or fetches the shared one.
    Function {
        form: Form,
        root: Option<Root>,
    },
    /// The assignment of the handle, which has this name.
    Handle(String),
    /// The `del` that removes the function's name.
    Cleanup,
    /// The import of `TYPE_CHECKING`.
    FlagImport,
    /// Any statement of format 1.
    Format1,
    /// A statement that only format 2 has.
    Format2,
    /// In format 2, the assignment of a notebook's path.
    Format2Anchor(Anchor),
    /// In formats 2 to 4, the `if` block that runs a shared loader's file.
    FetchBlock(Home),
}

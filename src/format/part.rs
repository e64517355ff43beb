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
        /// The names that it defines, among those that an importer may need. `None` if it cannot run.
        provides: Option<Vec<&'static str>>,
    },
    /// The assignment of the handle, which has this name.
    Handle(String),
    /// The `del` that removes the function's name.
    Cleanup,
    /// The import of `TYPE_CHECKING`.
    FlagImport,
    /// The markers of a merge conflict, and the side that is not read.
    Conflict,
    /// Any statement of format 1.
    Format1,
    /// A statement that only format 2 has.
    Format2,
    /// In format 2, the assignment of a notebook's path.
    Format2Anchor(Anchor),
    /// In formats 2 to 4, the `if` block that runs a shared loader's file.
    FetchBlock(Home),
}

impl Part {
    /// Whether this stored part does the job of `wanted`. A function may provide more than is needed.
    pub(super) fn serves_as(&self, wanted: &Self) -> bool {
        match (self, wanted) {
            (
                Self::Function { form, root, provides: Some(provided) },
                Self::Function { form: wanted_form, root: wanted_root, provides: Some(needed) },
            ) => {
                (form, root) == (wanted_form, wanted_root)
                    && needed.iter().all(|name| provided.contains(name))
            }
            _ => self == wanted,
        }
    }
}

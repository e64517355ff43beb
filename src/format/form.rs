//! The forms of the loader (inline, in a notebook, shared), and what a text's calls ask of it.

use super::names::PREFIX;
use super::paths::{Anchor, Home, Root};
use super::sections::Sections;

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Form {
    Inline,
    Notebook(Anchor),
    Shared(Home),
}

/// What the calls of a text ask of its loader.
pub struct Features {
    pub sections: Sections,
    /// It is there if some load has no path.
    pub root: Option<Root>,
    /// Some twin needs `TYPE_CHECKING`, and the text does not bind that name itself.
    pub flag_import: bool,
    /// The text has an annotation `_foofreeze.Any`.
    pub any: bool,
    /// The file may give another meaning to a builtin that the loader uses.
    pub builtins: bool,
}

impl Features {
    /// Those of a loader that has every optional line.
    pub(super) fn all() -> Self {
        let sections = Sections { packages: true, references: true, archives: true, search: true };
        Self { sections, root: None, flag_import: false, any: true, builtins: true }
    }
}

impl Form {
    /// The variable that calls go through.
    pub fn handle(&self) -> String {
        self.anchor().map_or_else(|| PREFIX.into(), Anchor::handle)
    }

    pub fn home(&self) -> Option<&Home> {
        match self {
            Self::Shared(home) => Some(home),
            Self::Inline | Self::Notebook(_) => None,
        }
    }

    pub(super) fn anchor(&self) -> Option<&Anchor> {
        match self {
            Self::Notebook(anchor) => Some(anchor),
            Self::Inline | Self::Shared(_) => None,
        }
    }
}

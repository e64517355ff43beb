//! The role of a file in a run: what kind of file it is, and whether it has to prove that it is Python.

use std::ffi::OsStr;
use std::path::Path;

use crate::source::decode::Format;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Source(Format),
    Archive,
    Wheel,
    /// In a copy: it counts if it has a Python shebang, whatever its name and mode.
    AnyScript,
    /// A tracked file that no walk takes: it counts if it is Python that was frozen.
    PerhapsFrozen,
    /// It has no extension, and counts only if it is executable and has a Python shebang.
    PerhapsScript,
}

impl Role {
    /// How a source file of this role is read.
    pub fn format(self) -> Format {
        match self {
            Self::Source(format) => format,
            _ => Format::Script,
        }
    }

    /// The role of a file that a walk meets, if it could be Python.
    pub(super) fn in_walk(name: &OsStr) -> Option<Self> {
        Format::of(name)
            .map(Self::Source)
            .or_else(|| Path::new(name).extension().is_none().then_some(Self::PerhapsScript))
    }
}

//! The kinds of file that a run takes. Some count only if their content turns out to be Python.

use std::ffi::OsStr;
use std::path::Path;

use crate::source::decode::Format;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Source(Format),
    Archive,
    Wheel,
    Sdist,
    /// In a copy: it counts if it has a Python shebang, whatever its name and mode.
    AnyScript,
    /// A tracked file that no walk takes: it counts if it is Python that was frozen.
    PerhapsFrozen,
    /// It has no extension, and counts only if it is executable and has a Python shebang.
    PerhapsScript,
}

impl Role {
    /// The role of a named file, if its name tells.
    pub(super) fn of_name(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
        match name.rsplit_once('.')?.1 {
            "whl" => Some(Self::Wheel),
            "zip" => Some(Self::Archive),
            "tgz" => Some(Self::Sdist),
            "gz" if name.ends_with(".tar.gz") => Some(Self::Sdist),
            _ => Format::of(path).map(Self::Source),
        }
    }

    pub fn is_distribution(self) -> bool {
        matches!(self, Self::Wheel | Self::Sdist)
    }

    pub fn is_archive(self) -> bool {
        self == Self::Archive || self.is_distribution()
    }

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

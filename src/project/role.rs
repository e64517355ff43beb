//! The kinds of file that a run takes. Some count only if their content turns out to be Python.

use std::ffi::OsStr;
use std::fs::File;
use std::path::Path;

use crate::archive::{Archive, Zip};
use crate::source::decode::Format;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Source(Format),
    Archive,
    Wheel,
    Sdist,
    /// A zip with `PKG-INFO` in its one top folder.
    ZipSdist,
    /// A tracked file that no walk takes: it counts if it is Python that was frozen.
    PerhapsFrozen,
    /// Its name does not say what it is, and it counts if it has a Python shebang.
    PerhapsScript,
}

impl Role {
    /// The role of a named file, if its name tells. A zip's members say which kind of zip it is.
    pub(super) fn of_name(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
        match name.rsplit_once('.')?.1 {
            "whl" => Some(Self::Wheel),
            "zip" if is_zip_sdist(path) => Some(Self::ZipSdist),
            "zip" => Some(Self::Archive),
            "tgz" => Some(Self::Sdist),
            "gz" if name.ends_with(".tar.gz") => Some(Self::Sdist),
            _ => Format::of(path).map(Self::Source),
        }
    }

    pub fn is_distribution(self) -> bool {
        matches!(self, Self::Wheel | Self::Sdist | Self::ZipSdist)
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
        if let Some(format) = Format::of(name) {
            return Some(Self::Source(format));
        }
        let is_cgi =
            |ending: &OsStr| ["cgi", "fcgi"].iter().any(|it| ending.eq_ignore_ascii_case(it));
        Path::new(name).extension().is_none_or(is_cgi).then_some(Self::PerhapsScript)
    }
}

/// A zip that cannot be read is taken for one of modules. A run that names it reports the cause.
fn is_zip_sdist(file: &Path) -> bool {
    let Ok(zip) = Zip::open(|| Ok(Box::new(File::open(file)?))) else { return false };
    let mut names = zip.members().iter().map(|member| member.name.split_once('/'));
    let Some(Some((top, _))) = names.clone().next() else { return false };
    names.clone().all(|name| name.is_some_and(|(folder, _)| folder == top))
        && names.any(|name| name == Some((top, "PKG-INFO")))
}

//! A choice: a file that a run takes, because it was named or a walk found it.

mod choose;
mod git;
mod globs;
mod ignore_files;
mod project;
mod walk;
mod zone;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use choose::{Chosen, choose, real_path, sort};
pub use project::Project;
pub use walk::{Item, Purpose, is_version_control, walk};

use crate::decode::Format;
use crate::diagnostic::Diagnostic;
use crate::scope::Labels;
use crate::tree::{Folder, Type};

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
    fn in_walk(name: &OsStr) -> Option<Self> {
        Format::of(name)
            .map(Self::Source)
            .or_else(|| Path::new(name).extension().is_none().then_some(Self::PerhapsScript))
    }
}

pub struct Choice {
    /// The folder of the real file.
    pub folder: Arc<Folder>,
    pub name: Box<OsStr>,
    pub shown: Arc<str>,
    pub role: Role,
    /// It counts only if it is frozen already.
    pub only_frozen: bool,
    /// The links that lead to it.
    pub links: Vec<PathBuf>,
}

impl Choice {
    pub fn path(&self) -> PathBuf {
        self.folder.join(&self.name)
    }

    /// A file that a walk found, if it could be Python.
    pub fn walked(item: Item, labels: &dyn Labels) -> Option<Self> {
        let role = Role::in_walk(&item.name)?;
        Self::of_item(item, role, labels)
    }

    /// A file of a copy.
    pub fn copied(item: Item, labels: &dyn Labels) -> Option<Self> {
        let role = Format::of(&item.name).map_or(Role::AnyScript, Role::Source);
        Self::of_item(item, role, labels)
    }

    fn of_item(item: Item, role: Role, labels: &dyn Labels) -> Option<Self> {
        let shown = (item.kind == Type::File).then(|| labels.show(&item.path()).into())?;
        let Item { folder, name, .. } = item;
        Some(Self { folder, name, shown, role, only_frozen: false, links: Vec::new() })
    }

    /// A named file. `written` is its path as given, made absolute; `None` if it is forced out.
    pub fn named(
        project: &Project,
        written: &Path,
        real: &Path,
    ) -> Result<Option<Self>, Box<Diagnostic>> {
        let folder = project.tree.holder(real);
        if let Some(broken) = &project.zone(&folder).broken {
            return Err(Box::new(Diagnostic::clone(broken)));
        }
        let link = written
            .parent()
            .zip(written.file_name())
            .and_then(|(parent, name)| Some(dunce::canonicalize(parent).ok()?.join(name)));
        let links = Vec::from_iter(link.filter(|link| link != real));
        if project.forces_out(real, false)
            || links.iter().any(|link| project.forces_out(link, false))
        {
            return Ok(None);
        }
        let role = [real, written].into_iter().find_map(|path| {
            match path.extension()?.to_ascii_lowercase().to_str()? {
                "whl" => Some(Role::Wheel),
                "zip" => Some(Role::Archive),
                _ => Format::of(path).map(Role::Source),
            }
        });
        let (name, role) = (
            real.file_name().unwrap_or_default().into(),
            role.unwrap_or(Role::Source(Format::Script)),
        );
        Ok(Some(Self {
            folder,
            name,
            shown: project.show(real).into(),
            role,
            only_frozen: false,
            links,
        }))
    }
}

//! A choice: a file that a run takes, because it was named or a walk found it.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::disk_project::Project;
use super::other_archives::{is_other_archive, other_archive};
use super::role::Role;
use super::walk::Item;
use crate::project::Scope;
use crate::project::tree::{Folder, Type};
use crate::report::Diagnostic;
use crate::source::decode::{Format, has_python_shebang};

pub struct Choice {
    /// The folder of the real file.
    pub folder: Arc<Folder>,
    pub name: Box<OsStr>,
    pub shown: Arc<str>,
    pub role: Role,
    /// It counts only if it is frozen already.
    pub only_frozen: bool,
    /// Its other paths, which go through a link to it or to a folder around it.
    pub links: Vec<PathBuf>,
}

impl Choice {
    pub fn path(&self) -> PathBuf {
        self.folder.join(&self.name)
    }

    pub(super) fn has_python_shebang(&self) -> io::Result<bool> {
        let mut start = Vec::new();
        File::open(self.path())?.take(256).read_to_end(&mut start)?;
        Ok(has_python_shebang(&start))
    }

    /// The file that reports show by this path, among sorted files.
    pub fn find<'c>(files: &'c [Self], shown: &str) -> Option<&'c Self> {
        files.binary_search_by(|file| (*file.shown).cmp(shown)).ok().map(|index| &files[index])
    }

    /// A file that a walk found, if it could be Python.
    pub fn walked(item: Item, scope: &dyn Scope) -> Option<Self> {
        let role = Role::in_walk(&item.name)?;
        Self::of_item(item, role, scope)
    }

    /// The file at a real path, if it is there and could be Python.
    pub fn at(project: &Project, path: &Path) -> Option<Self> {
        let (folder, name) = (project.tree.holder(path), path.file_name()?);
        Self::walked(Item { kind: folder.get(name)?, folder, name: name.into() }, project)
    }

    /// A file of a copy.
    pub fn copied(item: Item, scope: &dyn Scope) -> Option<Self> {
        let role = Format::of(&item.name).map_or(Role::PerhapsScript, Role::Source);
        Self::of_item(item, role, scope)
    }

    pub(super) fn of_item(item: Item, role: Role, scope: &dyn Scope) -> Option<Self> {
        let shown = (item.kind == Type::File).then(|| scope.show(&item.path()).into())?;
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
        if let Some(broken) = &project.rules(&folder).broken {
            return Err(Box::new(Diagnostic::clone(broken)));
        }
        let link = written
            .parent()
            .zip(written.file_name())
            .and_then(|(parent, name)| Some(std::fs::canonicalize(parent).ok()?.join(name)));
        let links = Vec::from_iter(link.filter(|link| link != real));
        if project.forces_out(real, false)
            || links.iter().any(|link| project.forces_out(link, false))
        {
            return Ok(None);
        }
        let role = match [real, written].into_iter().find_map(Role::of_name) {
            Some(role) => role,
            None if is_other_archive(real) => {
                return Err(other_archive().in_file(project.show(real)).into());
            }
            None => Role::Source(Format::Script),
        };
        let name = real.file_name().unwrap_or_default().into();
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

//! A choice: a file that a run takes, because it was named or a walk found it.

mod globs;
mod ignores;
mod project;
mod walk;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use ignores::tracked;
pub use project::Project;
use rayon::slice::ParallelSliceMut;
use rustc_hash::FxHashMap;
pub use walk::{Item, Purpose, is_version_control, walk};

use crate::decode::Format;
use crate::diagnostic::{Code, Diagnostic, Problem};
use crate::scope::Labels;
use crate::tree::{Folder, Type};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Source(Format),
    Archive,
    Wheel,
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
        let shown = (item.kind == Type::File).then(|| labels.show(&item.path()).into())?;
        Some(Self {
            folder: item.folder,
            name: item.name,
            shown,
            role,
            only_frozen: false,
            links: Vec::new(),
        })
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
        if is_forced_out(project, real, false)
            || links.iter().any(|link| is_forced_out(project, link, false))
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

fn is_forced_out(project: &Project, path: &Path, is_folder: bool) -> bool {
    let zone = project.zone(&project.tree.holder(path));
    let (policy, top) = (&zone.policy, zone.root().unwrap_or(project.cwd));
    policy.force_exclude
        && [&policy.exclude, &policy.hide]
            .iter()
            .any(|globs| globs.cover(path, is_folder, top, zone.root()))
}

/// The files for these paths, each once, sorted. `refresh` adds the frozen files below the
/// working folder.
pub fn choose(
    project: &Project,
    paths: &[PathBuf],
    refresh: bool,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Choice> {
    let (mut choices, mut folders) = (Vec::new(), Vec::new());
    for path in paths {
        let written = project.cwd.join(path);
        match real_path(&written) {
            Ok(real) if real.is_dir() => {
                folders.extend((!is_forced_out(project, &real, true)).then_some((real, false)))
            }
            Ok(real) => match Choice::named(project, &written, &real) {
                Ok(choice) => choices.extend(choice),
                Err(diagnostic) => diagnostics.push(*diagnostic),
            },
            Err(problem) => diagnostics.push(problem.in_file(project.show(&written))),
        }
    }
    folders.extend(refresh.then(|| (project.cwd.into(), true)));
    let mut links: FxHashMap<PathBuf, Vec<PathBuf>> = FxHashMap::default();
    for (folder, only_frozen) in folders {
        for item in walk(project, project.tree.folder(&folder), Purpose::Rewrite, diagnostics) {
            if let Some(real) =
                (item.kind == Type::Link).then(|| dunce::canonicalize(item.path()).ok()).flatten()
            {
                links.entry(real).or_default().push(item.path());
            }
            choices.extend(
                Choice::walked(item, project).map(|choice| Choice { only_frozen, ..choice }),
            );
        }
    }
    sort(&mut choices);
    for choice in choices.iter_mut().filter(|_| !links.is_empty()) {
        choice.links.extend(links.get(&choice.path()).into_iter().flatten().cloned());
    }
    choices
}

/// Sorts by path. Of several choices of one file, the one that asks for most stays.
pub fn sort(choices: &mut Vec<Choice>) {
    let order = |a: &Choice, b: &Choice| {
        a.shown.cmp(&b.shown).then_with(|| {
            (&a.folder.path, &a.name, a.only_frozen, a.role).cmp(&(
                &b.folder.path,
                &b.name,
                b.only_frozen,
                b.role,
            ))
        })
    };
    if choices.len() > 1 {
        choices.par_sort_unstable_by(order);
    }
    choices.dedup_by(|later, earlier| {
        let same = later.name == earlier.name && Arc::ptr_eq(&later.folder, &earlier.folder);
        earlier.links.extend(later.links.extract_if(.., |_| same));
        same
    });
}

/// The real path of a named file or folder.
pub fn real_path(written: &Path) -> Result<PathBuf, Problem> {
    let real =
        dunce::canonicalize(written).map_err(|error| Problem::io("open the path", &error))?;
    if real.is_file() || real.is_dir() {
        return Ok(real);
    }
    Err(Problem::new(Code::Io, "this is a pipe, a socket or a device, not a file")
        .help("pipe the text to `foofreeze - --stdin-filename NAME`"))
}

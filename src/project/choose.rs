//! The choice of files for the paths of a command line.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use walkdir::{DirEntry, WalkDir};

use super::{Choice, Item, Project, Purpose, Role, walk};
use crate::project::Scope;
use crate::project::tree::{COPY_MARKER, Type, is_skipped};
use crate::report::{Code, Diagnostic, Problem};
use crate::source::decode::Format;

#[derive(Default)]
pub struct Chosen {
    /// Each once, sorted.
    pub files: Vec<Choice>,
    /// The real files that are not among them, but that a link leads to. That is their first link.
    pub behind_links: Vec<Choice>,
    /// The real folders that were walked, and the links that lie in them.
    pub walked: Vec<PathBuf>,
    pub links: Vec<PathBuf>,
    pub diagnostics: Vec<Diagnostic>,
}

/// `refresh` adds the frozen files below the working folder.
pub fn choose(project: &Project, paths: &[PathBuf], refresh: bool) -> Chosen {
    let mut chosen = Chosen::default();
    // This comes first, so that one listing by git answers for the named files too.
    if refresh {
        chosen.add_frozen(project, project.cwd);
    }
    let asked_for = chosen.links.len();
    for path in paths {
        let written = project.cwd.join(path);
        match real_path(&written) {
            Ok(real) if real.is_dir() && project.forces_out(&real, true) => {}
            Ok(real) if real.is_dir() => {
                let before = chosen.files.len();
                chosen.add_folder(project, &real, Purpose::Rewrite);
                let is_source = |choice: &Choice| matches!(choice.role, Role::Source(_));
                if !chosen.files[before..].iter().any(is_source) {
                    chosen.add_distributions(project, &real);
                }
            }
            Ok(real) => match Choice::named(project, &written, &real) {
                Ok(choice) => chosen.files.extend(choice),
                Err(diagnostic) => chosen.diagnostics.push(*diagnostic),
            },
            Err(problem) => chosen.diagnostics.push(problem.in_file(project.show(&written))),
        }
    }
    if refresh {
        // A file with no shebang may have been frozen by name, so its choice by `refresh` must stay.
        let may_be_script = |file: &Choice| file.has_python_shebang().unwrap_or(true);
        chosen
            .files
            .retain(|it| it.role != Role::PerhapsScript || it.only_frozen || may_be_script(it));
    }
    sort(&mut chosen.files);
    chosen.behind_links = behind(project, &chosen.links[asked_for..], &chosen.files);
    chosen
}

/// The files below a folder that `--refresh` takes if they turn out to be frozen.
pub fn perhaps_frozen(project: &Project, folder: &Path) -> Vec<Choice> {
    let mut chosen = Chosen::default();
    chosen.add_frozen(project, folder);
    chosen.files
}

impl Chosen {
    fn add_frozen(&mut self, project: &Project, folder: &Path) {
        self.add_folder(project, folder, Purpose::Refresh);
        self.files.extend(tracked_files(project, folder));
        self.files.iter_mut().for_each(|choice| choice.only_frozen = true);
    }

    fn add_folder(&mut self, project: &Project, folder: &Path, purpose: Purpose) {
        let items = walk(project, project.tree.folder(folder), purpose, &mut self.diagnostics);
        self.walked.push(folder.into());
        self.links.extend(items.iter().filter(|item| item.kind == Type::Link).map(Item::path));
        self.files.par_extend(items.into_par_iter().filter_map(|it| Choice::walked(it, project)));
    }

    fn add_distributions(&mut self, project: &Project, folder: &Path) {
        for file in distributions_in(project, folder) {
            let real =
                real_path(&file).map_err(|problem| problem.in_file(project.show(&file)).into());
            match real.and_then(|real| Choice::named(project, &file, &real)) {
                Ok(choice) => self.files.extend(choice),
                Err(diagnostic) => self.diagnostics.push(*diagnostic),
            }
        }
    }
}

/// The Python files that these links lead to, unless the run takes them.
fn behind(project: &Project, links: &[PathBuf], files: &[Choice]) -> Vec<Choice> {
    let mut found = Vec::new();
    for link in links {
        match real_path(link) {
            Ok(real) if real.is_dir() => {
                let through_link = |file| Choice { links: vec![link.clone()], ..file };
                found.extend(code_in(project, &real).into_iter().map(through_link));
            }
            Ok(real) if link.file_name().and_then(Role::in_walk).is_some() => {
                found.extend(Choice::named(project, link, &real).into_iter().flatten());
            }
            _ => {}
        }
    }
    found.retain(|it| Choice::find(files, &it.shown).is_none_or(|file| file.only_frozen));
    found
}

/// The Python files in a linked folder. It may hold a huge data set, so the search for them ends
/// at each folder that has none.
fn code_in(project: &Project, top: &Path) -> Vec<Choice> {
    let (mut found, mut pending) = (Vec::new(), vec![project.tree.folder(top)]);
    while let Some(folder) = pending.pop() {
        let sources = folder.entries().iter().filter(|it| Format::of(&it.name).is_some());
        let before = found.len();
        found.extend(sources.filter_map(|it| Choice::at(project, &folder.join(&it.name))));
        if found.len() > before {
            let entered = folder
                .entries()
                .iter()
                .filter(|it| it.kind == Type::Folder && !is_skipped(&it.name));
            pending.extend(entered.map(|it| project.tree.child(&folder, &it.name)));
        }
    }
    found.retain(|file| !project.excludes(&file.path(), false));
    found
}

/// The wheels and sdists that a folder stands for: none if it also holds Python source. Ignore rules
/// do not count, since build tools make git ignore all that they write.
pub fn distributions_in(project: &Project, folder: &Path) -> Vec<PathBuf> {
    let enters = |entry: &DirEntry| {
        let is_passed_over =
            || is_skipped(entry.file_name()) || entry.path().join(COPY_MARKER).exists();
        entry.depth() == 0 || !(entry.file_type().is_dir() && is_passed_over())
    };
    let mut found = Vec::new();
    // The walk of the same folder reports what cannot be listed.
    for entry in WalkDir::new(folder).into_iter().filter_entry(enters).flatten() {
        match Role::of_name(entry.path()) {
            _ if entry.file_type().is_dir() => {}
            Some(Role::Source(_)) => return Vec::new(),
            Some(role) if role.is_distribution() => found.push(entry.into_path()),
            _ => {}
        }
    }
    // `exclude = ["dist"]` must not empty a folder that was named.
    let is_excluded_too = project.excludes(folder, true);
    found.retain(|file| is_excluded_too || !project.excludes(file, false));
    found
}

/// The tracked files below a folder, whatever their names, unless a glob leaves them out.
fn tracked_files(project: &Project, top: &Path) -> Vec<Choice> {
    let Some(listing) = project.rules(&project.tree.folder(top)).listing(top) else {
        return Vec::new();
    };
    let choice = |file: PathBuf| {
        let (folder, name) = (project.tree.holder(&file), file.file_name()?);
        let is_in_copy =
            folder.upward().take_while(|it| it.path.as_os_str() != top).any(|it| it.is_copy());
        if is_in_copy || project.rules(&folder).broken.is_some() || project.excludes(&file, false) {
            return None;
        }
        let role = Format::of(name).map_or(Role::PerhapsFrozen, Role::Source);
        Choice::of_item(Item { kind: folder.get(name)?, folder, name: name.into() }, role, project)
    };
    let tracked = listing.files(top).filter(|(_, tracking)| tracking.is_tracked());
    tracked.filter_map(|(file, _)| choice(file)).collect()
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
        std::fs::canonicalize(written).map_err(|error| Problem::io("open the path", &error))?;
    if real.is_file() || real.is_dir() {
        return Ok(real);
    }
    Err(Problem::new(Code::Io, "this is a pipe, a socket or a device, not a file")
        .help("pipe the text to `foofreeze - --stdin-filename NAME`"))
}

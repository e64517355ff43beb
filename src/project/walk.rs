//! A walk: the entries below a folder that belong to the project.

use std::collections::VecDeque;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::{Globs, Project, Role};
use crate::project::Scope;
use crate::project::tree::{Entry, Folder, Type, is_skipped};
use crate::report::{Diagnostic, Problem};

pub fn is_version_control(name: &OsStr) -> bool {
    [".git", ".hg", ".svn", ".bzr", ".jj"].iter().any(|own| name == *own)
}

/// How the names of a run's scratch files and folders start and end. The dot and the extension keep
/// other runs' searches and walks away.
pub const SCRATCH_NAME: (&str, &str) = (".foofreeze-", ".tmp");

/// Whether this names the scratch file or folder of some run, which may have been killed.
pub fn is_scratch(name: &OsStr) -> bool {
    let (start, end) = SCRATCH_NAME;
    name.to_str().is_some_and(|name| name.starts_with(start) && name.ends_with(end))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// What could be Python, in the folders that the search enters.
    Rewrite,
    /// The same, without the repositories within this one.
    Refresh,
    /// What could be Python, with the files that `exclude` matches: those run too.
    Program,
}

#[derive(Clone)]
pub struct Item {
    pub folder: Arc<Folder>,
    pub name: Box<OsStr>,
    pub kind: Type,
}

impl Item {
    pub fn path(&self) -> PathBuf {
        self.folder.join(&self.name)
    }
}

/// Each folder comes before what it holds. The folders of one depth are listed in parallel.
pub fn walk(
    project: &Project,
    top: Arc<Folder>,
    purpose: Purpose,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Item> {
    list_folders_while_git_runs(project, &top);
    // Someone who names an ignored folder, such as `build`, wants what is in it.
    let named_ignored = top.get(".git").is_none()
        && top
            .parent
            .as_ref()
            .is_some_and(|parent| project.rules(parent).ignores_folder(&top.path));
    let walker = Walker { project, top: &top.path, purpose, named_ignored };
    let mut items = Vec::new();
    let mut level = vec![walker.visit(&top)];
    while !level.is_empty() {
        let start = items.len();
        for visited in level {
            match visited {
                Ok(found) => items.extend(found),
                Err(diagnostic) => diagnostics.push(*diagnostic),
            }
        }
        let folders = items[start..].iter().filter(|item| item.kind == Type::Folder);
        let folders = Vec::from_iter(folders.map(|it| project.tree.child(&it.folder, &it.name)));
        let is_entered = |folder: &&Arc<Folder>| {
            !is_foreign(folder) && (purpose != Purpose::Refresh || folder.get(".git").is_none())
        };
        level = folders.par_iter().filter(is_entered).map(|folder| walker.visit(folder)).collect();
    }
    items.retain(|item| {
        item.kind != Type::Folder || !is_foreign(&project.tree.child(&item.folder, &item.name))
    });
    items
}

/// The walk must wait for git to say what is ignored. Meanwhile, another thread fills the tree's
/// cache of listings, which costs nothing even if some of those folders turn out to be ignored.
fn list_folders_while_git_runs(project: &Project, top: &Arc<Folder>) {
    let rules = project.rules(top);
    if !rules.heeds_ignore_rules() || rules.repository.is_none() {
        return;
    }
    let git_is_done = AtomicBool::new(false);
    let ask_git = || {
        rules.listing(&top.path);
        git_is_done.store(true, Ordering::Relaxed);
    };
    let list_folders = || {
        let mut queue = VecDeque::from([top.clone()]);
        while !git_is_done.load(Ordering::Relaxed)
            && let Some(folder) = queue.pop_front()
        {
            let is_entered =
                |entry: &&Entry| entry.kind == Type::Folder && !is_skipped(&entry.name);
            let entered = folder.entries().iter().filter(is_entered);
            queue.extend(entered.map(|entry| project.tree.child(&folder, &entry.name)));
        }
    };
    rayon::join(ask_git, list_folders);
}

/// Whether a folder holds what some tool has installed or copied there, and no source.
fn is_foreign(folder: &Folder) -> bool {
    folder.is_environment() || folder.is_copy()
}

struct Walker<'a> {
    project: &'a Project<'a>,
    top: &'a Path,
    purpose: Purpose,
    /// Git ignores `top` itself.
    named_ignored: bool,
}

impl Walker<'_> {
    fn visit(&self, folder: &Arc<Folder>) -> Result<Vec<Item>, Box<Diagnostic>> {
        let Self { project, top, purpose, named_ignored } = *self;
        let entries = folder.listing().map_err(|error| {
            Problem::io("list the folder", error).in_file(project.show(&folder.path))
        })?;
        let rules = project.rules(folder);
        if let Some(broken) = &rules.broken {
            return Err(Box::new(Diagnostic::clone(broken)));
        }
        let listing = rules.heeds_ignore_rules().then(|| rules.listing(&folder.path)).flatten();
        let is_ignored = |path: &Path, is_folder: bool| match &listing {
            Some(listing) if listing.holds(path) => false,
            _ if named_ignored => rules.has_rule_for(path, is_folder),
            // A folder with no file of the project matters only if git could not list it.
            Some(listing) if !is_folder || !listing.has_warnings => true,
            _ if is_folder => rules.ignores_folder(path),
            _ => rules.ignores_file(path),
        };
        // The search skips a folder such as `.github`, so only what git tracks there is taken.
        let is_in_skipped = folder.path.strip_prefix(top).is_ok_and(|it| it.iter().any(is_skipped));
        let takes = |entry: &&Entry| {
            let (name, is_folder) = (&*entry.name, entry.kind == Type::Folder);
            let wanted = match entry.kind {
                Type::Other => false,
                Type::File if Role::in_walk(name).is_none() => false,
                _ if is_in_skipped || (is_folder && is_skipped(name)) => {
                    !is_version_control(name) && project.tracks(&folder.join(name))
                }
                _ => true,
            };
            if !wanted {
                return false;
            }
            let path = folder.join(name);
            let matches = |globs: &Globs| globs.matches(&path, is_folder, rules.root());
            let is_excluded = purpose != Purpose::Program && matches(&rules.settings.exclude);
            !(matches(&rules.settings.hide) || is_excluded || is_ignored(&path, is_folder))
        };
        let item =
            |it: &Entry| Item { folder: folder.clone(), name: it.name.clone(), kind: it.kind };
        Ok(entries.iter().filter(takes).map(item).collect())
    }
}

//! The selection: which files and folders on the disk may go into a copy.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::omission::{Omission, lacking};
use super::secret::is_secret;
use crate::project::tree::{COPY_MARKER, Folder, Type, path};
use crate::project::{FolderRules, Item, Project, Scope, Tracking, is_scratch, is_version_control};
use crate::report::{Code, Diagnostic, Problem};

pub struct Selection<'a> {
    pub project: &'a Project<'a>,
    pub source: &'a Path,
    pub out: &'a Path,
    /// The rules of the source. Its `include` and its root hold for the whole copy.
    rules: Arc<FolderRules>,
    /// Someone who names an ignored folder, such as `build`, wants what is in it.
    is_source_ignored: bool,
}

/// What lies below one folder.
#[derive(Default)]
pub struct Selected {
    /// Each folder comes before what it holds.
    pub items: Vec<Item>,
    /// What stays behind. A folder stands for all that it holds.
    pub omitted: Vec<(PathBuf, Omission)>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Selected {
    fn absorb(&mut self, other: Self) {
        self.items.extend(other.items);
        self.omitted.extend(other.omitted);
        self.diagnostics.extend(other.diagnostics);
    }
}

impl<'a> Selection<'a> {
    pub fn new(project: &'a Project<'a>, source: &'a Path, out: &'a Path) -> Self {
        let top = project.tree.folder(source);
        let is_ignored = |parent: &Arc<Folder>| project.rules(parent).ignores_folder(source);
        let rules = project.rules(&top);
        let is_source_ignored = rules.repository.is_some()
            && top.get(".git").is_none()
            && top.parent.as_ref().is_some_and(is_ignored);
        Self { project, source, out, rules, is_source_ignored }
    }

    /// Nothing from above this folder is copied. Where there is no root, it is the working folder.
    pub fn root(&self) -> &Path {
        self.rules.root().unwrap_or(self.project.cwd)
    }

    /// Whether `--include` matches a path, or a folder around it.
    pub fn includes(&self, path: &Path, is_folder: bool) -> bool {
        self.rules.settings.include.cover(path, is_folder, self.root(), self.rules.root())
    }

    /// Whether `--hide` matches a file, or a folder around it.
    pub fn hides(&self, file: &Path) -> bool {
        self.rules.settings.hide.cover(file, false, self.root(), self.rules.root())
    }

    /// A glob for a flag, which matches just this path.
    pub fn glob(&self, path: &Path) -> String {
        let top = if path.starts_with(self.project.cwd) { self.project.cwd } else { self.root() };
        format!("/{}", path::shown(path, top))
    }

    /// What `--include` matches outside the source, without what lies in a matched folder.
    ///
    /// A bare name such as `.env` is looked for only in the folders above the source. Otherwise it
    /// would take the files of other services, and the whole repository would have to be listed.
    pub fn included_outside(&self) -> BTreeSet<PathBuf> {
        let (include, tree) = (&self.rules.settings.include, self.project.tree);
        let mut matches = BTreeSet::new();
        if include.is_empty() {
            return matches;
        }
        let mut pending = include.starts(self.rules.root());
        let above = self.source.ancestors().skip(1).take_while(|it| it.starts_with(self.root()));
        for folder in above.map(|folder| tree.folder(folder)) {
            let paths = folder.entries().iter().map(|entry| folder.join(&entry.name));
            pending.extend(paths.filter(|path| self.includes(path, path.is_dir())));
        }
        while let Some(path) = pending.pop() {
            let kind = path.file_name().and_then(|name| tree.holder(&path).get(name));
            let holds_source = self.source.starts_with(&path);
            if path.starts_with(self.source) || (kind.is_none() && !holds_source) {
                continue;
            }
            if !holds_source && self.includes(&path, path.is_dir()) {
                matches.insert(path);
            } else if holds_source
                || (kind == Some(Type::Folder) && !self.is_never_copied(&path, Type::Folder))
            {
                let folder = tree.folder(&path);
                pending.extend(folder.entries().iter().map(|entry| folder.join(&entry.name)));
            }
        }
        matches
    }

    /// Why a path cannot be copied, wherever it lies. `None` if it can.
    pub fn omission(&self, path: &Path) -> Option<Omission> {
        if !path.starts_with(self.source) && !path.starts_with(self.root()) {
            return Some(Omission::BeyondRoot);
        }
        let way = Vec::from_iter(path.ancestors().take_while(|it| !self.source.starts_with(it)));
        let mut is_ignored = false;
        for step in way.into_iter().rev() {
            let folder = self.project.tree.holder(step);
            let Some(kind) = folder.get(step.file_name()?) else {
                return Some(Omission::NotCheckedOut);
            };
            let rules = self.project.rules(&folder);
            is_ignored = is_ignored || self.is_ignored(&rules, step, kind);
            match self.omission_of_entry(&rules, step, kind, is_ignored, self.top_around(step)) {
                // `--include` may match something in an ignored folder.
                Some(Omission::Ignored) if step != path => {}
                Some(omission) => return Some(omission),
                // Git says nothing of what lies behind a link.
                None if kind == Type::Link => return None,
                None => {}
            }
        }
        None
    }

    /// What the copy takes from a folder, with the errors and warnings about that.
    pub fn below(&self, top: &Path) -> Selected {
        let is_ignored = |step: &Path| {
            self.is_ignored(
                &self.project.rules(&self.project.tree.holder(step)),
                step,
                Type::Folder,
            )
        };
        let is_ignored =
            top.ancestors().take_while(|it| !self.source.starts_with(it)).any(is_ignored);
        let mut selected = self.visit(&self.project.tree.folder(top), is_ignored, top);
        let mut absent = self.not_checked_out(top);
        for (path, omission) in &selected.omitted {
            match omission {
                Omission::Secret => selected.diagnostics.push(self.secret_left_out(path)),
                Omission::NotCheckedOut => _ = absent.insert(path.clone()),
                _ => {}
            }
        }
        for path in absent {
            let (omission, glob) = (Omission::NotCheckedOut, self.glob(&path));
            let message = format!("the copy would lack this, since it is {}", omission.reason());
            let help = format!("{}, or pass `--exclude {glob}`", omission.way_in(&glob));
            selected.diagnostics.push(lacking(message, help).in_file(self.project.show(&path)));
        }
        selected
    }

    fn visit(&self, folder: &Arc<Folder>, is_ignored: bool, top: &Path) -> Selected {
        let mut selected = Selected::default();
        let rules = self.project.rules(folder);
        if let Err(error) = folder.listing() {
            let problem = Problem::io("list the folder", error);
            selected.diagnostics.push(problem.in_file(self.project.show(&folder.path)));
        } else if let Some(broken) = &rules.broken {
            selected.diagnostics.push(Diagnostic::clone(broken));
            return selected;
        }
        let mut folders = Vec::new();
        for entry in folder.entries() {
            let item = Item { folder: folder.clone(), name: entry.name.clone(), kind: entry.kind };
            let path = item.path();
            if self.is_never_copied(&path, item.kind) {
                continue;
            }
            let is_ignored = is_ignored || self.is_ignored(&rules, &path, item.kind);
            let omission = self.omission_of_entry(&rules, &path, item.kind, is_ignored, top);
            let may_hold_included =
                omission == Some(Omission::Ignored) && !self.rules.settings.include.is_empty();
            match omission {
                _ if item.kind == Type::Folder && (omission.is_none() || may_hold_included) => {
                    folders.push((item, is_ignored, omission));
                }
                Some(omission) => selected.omitted.push((path, omission)),
                None => selected.items.push(item),
            }
        }
        let enter = |(item, is_ignored, omission): (Item, bool, Option<Omission>)| {
            let inside = self.visit(&self.project.tree.folder(&item.path()), is_ignored, top);
            match omission {
                Some(omission) if inside.items.is_empty() => {
                    Selected { omitted: vec![(item.path(), omission)], ..Selected::default() }
                }
                _ => {
                    let mut selected = Selected { items: vec![item], ..Selected::default() };
                    selected.absorb(inside);
                    selected
                }
            }
        };
        let inside: Vec<Selected> = folders.into_par_iter().map(enter).collect();
        inside.into_iter().for_each(|inside| selected.absorb(inside));
        selected
    }

    /// `rules` are those of the entry's folder. `top` is the source, or the folder that a bundle brings.
    fn omission_of_entry(
        &self,
        rules: &FolderRules,
        path: &Path,
        kind: Type,
        is_ignored: bool,
        top: &Path,
    ) -> Option<Omission> {
        let is_folder = kind == Type::Folder;
        let tracking = || rules.listing(path).and_then(|listing| listing.get(path));
        let is_tracked = || tracking().is_some_and(Tracking::is_tracked);
        // `--include /common` brings a folder into a bundle, and says nothing of a secret in it.
        let is_asked_for =
            || self.rules.settings.include.cover(path, false, top, self.rules.root());
        if self.is_never_copied(path, kind) {
            Some(Omission::NeverCopied)
        } else if rules.settings.exclude.matches(path, is_folder, rules.root()) {
            Some(Omission::Excluded)
        } else if is_ignored && !self.includes(path, is_folder) {
            Some(Omission::Ignored)
        } else if is_folder {
            let is_empty = self.project.tree.folder(path).listing().is_ok_and(<[_]>::is_empty);
            // Git tracks a submodule as one entry.
            (is_empty && is_tracked()).then_some(Omission::NotCheckedOut)
        } else {
            (!is_tracked() && is_secret(path) && !is_asked_for()).then_some(Omission::Secret)
        }
    }

    /// The `top` of [`Self::omission_of_entry`], for a path that is asked about by itself.
    fn top_around<'p>(&'p self, path: &'p Path) -> &'p Path {
        if path.starts_with(self.source) { self.source } else { path.parent().unwrap_or(path) }
    }

    fn is_never_copied(&self, path: &Path, kind: Type) -> bool {
        let name = path.file_name().unwrap_or_default();
        if name == "__pycache__"
            || name == COPY_MARKER
            || is_version_control(name)
            || is_scratch(name)
        {
            return true;
        }
        let is_copy = |path: &Path| path == self.out || self.project.tree.folder(path).is_copy();
        match kind {
            Type::File => path.as_os_str() == self.out.as_os_str(),
            Type::Folder => is_copy(path) || self.project.tree.folder(path).is_environment(),
            Type::Link => {
                std::fs::canonicalize(path).is_ok_and(|it| it != self.source && is_copy(&it))
            }
            Type::Other => true,
        }
    }

    /// Whether an entry is ignored, in a folder that is not. `rules` are those of that folder.
    fn is_ignored(&self, rules: &FolderRules, path: &Path, kind: Type) -> bool {
        let is_folder = kind == Type::Folder;
        if rules.repository.is_none() {
            return rules.has_rule_at_any_height(path, is_folder);
        }
        let folder = path.parent().unwrap_or(path);
        match rules.heeds_ignore_rules().then(|| rules.listing(folder)).flatten() {
            Some(listing) if listing.holds(path) => false,
            _ if self.is_source_ignored && path.starts_with(self.source) => {
                rules.has_rule_for(path, is_folder)
            }
            _ if is_folder => rules.ignores_folder(path),
            Some(_) => true,
            None => rules.ignores_file(path),
        }
    }

    /// The outermost files and folders below `top` that a sparse checkout lacks.
    fn not_checked_out(&self, top: &Path) -> BTreeSet<PathBuf> {
        let listing = self.project.rules(&self.project.tree.folder(top)).listing(top);
        let mut absent = BTreeSet::new();
        for (file, tracking) in listing.iter().flat_map(|listing| listing.files(top)) {
            if tracking == Tracking::NotCheckedOut && !self.project.excludes(&file, false) {
                let missing = file.ancestors().take_while(|it| it.symlink_metadata().is_err());
                absent.extend(missing.last().map(Path::to_owned));
            }
        }
        absent
    }

    pub fn secret_left_out(&self, file: &Path) -> Diagnostic {
        let message =
            "this file looks like a secret and git does not track it, so the copy leaves it out";
        let glob = self.glob(file);
        let help =
            format!("to ship it, pass `--include {glob}`; to silence this, ignore or exclude it");
        Problem::new(Code::LeftOut, message).help(help).in_file(self.project.show(file))
    }
}

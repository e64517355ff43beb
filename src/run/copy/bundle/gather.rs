//! Follows the imports of the source on the disk, and then those of each part that they lead to.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::part::BundlePart;
use crate::project::settings::Options;
use crate::project::tree::{INIT, Type};
use crate::project::{self, Choice, Item, Project, Purpose, Scope, walk};
use crate::report::{Code, Diagnostic, ListedImport, Problem, Report};
use crate::resolve::stdlib;
use crate::rewrite::Outcome;
use crate::run::candidates::is_source;
use crate::run::copy::contents::Contents;
use crate::run::copy::folder::FolderCopy;
use crate::run::copy::scope::{CopyScope, CopyStage};
use crate::run::job::Job;
use crate::run::{source_file, zip};
use crate::write::Destination;

/// The contents of the bundle, and a report of where each of its imports leads on the disk.
pub fn gather(source: &FolderCopy, options: &Options) -> (Contents, Report) {
    let scope = &CopyScope { stage: CopyStage::Gathering, ..*source.scope };
    let mut job = Job::new(options, scope.tree, scope, Destination::Nowhere);
    job.resolver.finds_fallbacks = false;
    let mut bundle = Gatherer::new(scope, source.items);
    let mut read_zips = FxHashSet::default();
    let mut unread = source.items.to_vec();
    while !unread.is_empty() && !bundle.report.has_errors() {
        let found = read(&job, std::mem::take(&mut unread), &mut read_zips);
        // The rewrite of the bundle reports whatever else is wrong with a file.
        let is_of_search = |it: &Diagnostic| match it.problem.code {
            Code::NotFound | Code::Ambiguous | Code::NotInProject => it.is_error(),
            code => code == Code::Retargeted,
        };
        bundle.report.diagnostics.extend(found.diagnostics.into_iter().filter(is_of_search));
        if !bundle.report.has_errors() {
            found.imports.iter().for_each(|import| bundle.add_targets(import, &mut unread));
        }
        bundle.report.imports.extend(found.imports);
    }
    (bundle.contents, bundle.report)
}

/// The imports of some files, and of the zips that they lead to.
fn read(job: &Job, items: Vec<Item>, read_zips: &mut FxHashSet<PathBuf>) -> Report {
    let scope = job.resolver.scope;
    let mut files = Vec::from_iter(items.into_iter().filter_map(|it| Choice::copied(it, scope)));
    project::sort(&mut files);
    let sources = files.par_iter().filter(|file| is_source(scope, file));
    let outcomes: Vec<Outcome> =
        sources.filter_map(|file| Some(source_file::preview(job, file)?.outcome)).collect();
    let mut all = Outcome::default();
    outcomes.into_iter().for_each(|outcome| all.absorb(outcome));
    while let Some(file) = all.imported_archives.pop() {
        if read_zips.insert(file.clone())
            && job.resolver.concerns_archive(&file)
            && let Ok((_, outcome)) = zip::rewrite(job, &file)
        {
            all.absorb(outcome);
        }
    }
    all.report
}

struct Gatherer<'a> {
    project: &'a Project<'a>,
    out: &'a Path,
    contents: Contents,
    /// For each [`name_keys`] of what lies at the top, that file or folder on the disk.
    taken: FxHashMap<String, PathBuf>,
    report: Report,
}

impl<'a> Gatherer<'a> {
    fn new(scope: &CopyScope<'a>, own: &[Item]) -> Self {
        let CopyScope { project, out, contents, .. } = *scope;
        let mut taken = FxHashMap::default();
        for item in own.iter().filter(|item| item.folder.path == contents.source) {
            let keys = name_keys(&item.name, item.path().join(INIT).is_file());
            taken.extend(keys.into_iter().map(|key| (key, item.path())));
        }
        Self { project, out, contents: contents.clone(), taken, report: Report::default() }
    }

    /// Brings the targets that the bundle lacks, and adds what came with them to `unread`.
    fn add_targets(&mut self, import: &ListedImport, unread: &mut Vec<Item>) {
        let tree = self.project.tree;
        for target in &import.target_files {
            if tree.real(target).starts_with(&self.contents.source) {
                continue;
            }
            let part = BundlePart::of(tree, &self.contents.source, target);
            if self.contents.in_copy(&part.origin).is_some() {
                continue;
            }
            if let Err(problem) = self.take_name(&part) {
                self.report.diagnostics.push(import.diagnostic(problem));
                continue;
            }
            let mut inside = Vec::new();
            if part.kind == Type::Folder {
                let (package, purpose) = (tree.folder(&part.origin), Purpose::CopyTo(self.out));
                inside = walk(self.project, package, purpose, &mut self.report.diagnostics);
            } else if let Some(name) = part.origin.file_name() {
                let folder = tree.holder(&part.origin);
                unread.push(Item { folder, name: name.into(), kind: Type::File });
                self.report.diagnostics.extend(self.lone_init(&part));
            }
            self.contents.bring(&part.name, &part.origin, part.kind, &inside);
            unread.extend(inside);
        }
    }

    fn take_name(&mut self, part: &BundlePart) -> Result<(), Problem> {
        let clash = |other: &str| {
            let own = self.project.show(&part.origin);
            let message = format!("{own} and {other} would have one name at the top of the bundle");
            let help = format!("rename {own}, or move it into a package, which comes along whole");
            Err(Problem::new(Code::Ambiguous, message).help(help))
        };
        let keys = name_keys(&part.name, part.kind == Type::Folder);
        // A link to the part gives way to the part itself.
        let mut others = keys.iter().filter_map(|key| self.taken.get(key));
        if let Some(other) = others.find(|other| self.project.tree.real(other) != part.origin) {
            return clash(&self.project.show(other));
        }
        // The top of a bundle comes before the standard library on `sys.path`.
        let name = part.name.to_string_lossy();
        let module = name.strip_suffix(".py").unwrap_or(&name);
        if stdlib::has(module) {
            return clash(&format!("the standard library's `{module}`"));
        }
        self.taken.extend(keys.into_iter().map(|key| (key, part.origin.clone())));
        Ok(())
    }

    fn lone_init(&self, part: &BundlePart) -> Option<Diagnostic> {
        if !part.origin.ends_with(INIT) {
            return None;
        }
        let message = format!(
            "this package holds the folder that is copied, so only this file comes along, as the module {}",
            part.name.display()
        );
        let help = "if it needs its submodules or its data, copy the package's folder instead";
        Some(
            Problem::new(Code::LeftOut, message)
                .help(help)
                .in_file(self.project.show(&part.origin)),
        )
    }
}

/// Two entries of a folder clash if they share one of these. Some disks ignore letter case, and the
/// package `a` hides the module `a.py`.
fn name_keys(name: &OsStr, is_package: bool) -> Vec<String> {
    let name = name.to_string_lossy();
    let module = if is_package { Some(&*name) } else { name.strip_suffix(".py") };
    let mut keys = vec![name.to_lowercase()];
    keys.extend(module.map(|module| format!("{module}/{INIT}")));
    keys
}

#[test]
fn names_clash_on_any_disk_and_as_modules() {
    let clash = |a: &str, b: &str, b_is_package| {
        let keys = name_keys(b.as_ref(), b_is_package);
        name_keys(a.as_ref(), false).iter().any(|key| keys.contains(key))
    };
    assert!(clash("db.py", "DB.py", false) && clash("db.py", "db", true));
    assert!(!clash("db.py", "db", false) && !clash("db.py", "DB", true));
    assert!(!clash("db.py", "db.zip", false));
}

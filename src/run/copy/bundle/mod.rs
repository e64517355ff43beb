//! `--bundle`: the copy of a folder, with what it imports from outside itself at its top.
//!
//! ```text
//! gather (follow the imports on the disk, and lay out what they need) -> check the ordinary imports
//!     -> the ordinary copy of that layout -> compare (each load still leads to its file)
//! ```

mod compare;
mod displaced;
mod gather;
mod layout;
mod loads;
mod part;
mod path_changes;
mod tree;

use std::path::PathBuf;
use std::sync::Arc;

use self::gather::Gatherer;
use self::tree::BundleTree;
use super::folder::FolderCopy;
use super::needs;
use super::omission::Omission;
use super::scope::{CopyScope, CopyStage};
use crate::project::settings::Options;
use crate::project::tree::{Tree, Type};
use crate::project::{Item, Scope};
use crate::report::{Code, Report};
use crate::run::job::Job;
use crate::run::parallel::Observer;
use crate::write::Destination;

/// `source` is the copy as it would be without `--bundle`, and `omitted` what that leaves out.
pub fn fill(
    source: &FolderCopy,
    omitted: &[(PathBuf, Omission)],
    options: &Options,
    observer: &dyn Observer,
    report: &mut Report,
) {
    let on_disk = &CopyScope { stage: CopyStage::Gathering, ..*source.scope };
    let mut job = Job::new(options, on_disk.tree, on_disk, Destination::Nowhere);
    job.resolver.finds_fallbacks = false;
    let mut bundle = Gatherer::gather(on_disk.selection, &job, source.items);
    report.diagnostics.append(&mut bundle.report.diagnostics);
    report.diagnostics.append(&mut bundle.layout.left.diagnostics);
    if report.has_errors() {
        return report.absorb(bundle.report);
    }

    let mut contents = bundle.layout.contents.clone();
    for module in &bundle.modules {
        let edited = path_changes::redirected(&bundle, module);
        contents.edited.extend(edited.map(|bytes| (module.place.clone(), bytes)));
    }
    let contents = Arc::new(contents);
    let tree = &Tree::new(Arc::new(BundleTree::new(contents.clone())));
    let omitted = [omitted, &bundle.layout.left.omitted].concat();
    let (modules, loads) = (&bundle.modules, &bundle.report.imports);
    report.diagnostics.extend(needs::check(&bundle.lookup, &contents, modules, &omitted, loads));
    report.diagnostics.extend(displaced::errors(&bundle, tree));
    report.diagnostics.extend(displaced::loaded_in_two_places(&bundle));
    report.diagnostics.extend(displaced::decided_by_start(&bundle));
    if report.has_errors() {
        return report.absorb(bundle.report);
    }

    let scope = &CopyScope { tree, contents: &contents, stage: CopyStage::Bundled, ..*on_disk };
    let (items, mut copied) = (&items(scope), Report::default());
    FolderCopy { scope, items, staging: source.staging }.fill(options, observer, &mut copied);
    // Only on the disk does a load's old path say which file it had.
    copied.diagnostics.retain(|it| it.problem.code != Code::Retargeted);
    report.absorb(copied);
    let differences = compare::with_source(&mut report.imports, &bundle.report.imports, &contents);
    report.diagnostics.extend(differences);
    let files = items.iter().filter(|item| item.kind != Type::Folder).map(Item::path);
    report.bundled.extend(files.filter(|it| contents.is_brought(it)).map(|it| scope.show(&it)));
    report.bundled.sort();
    report.bundled.dedup();
}

/// Each folder comes before what it holds.
fn items(scope: &CopyScope) -> Vec<Item> {
    let mut entries = Vec::from_iter(&scope.contents.entries);
    entries.retain(|(path, _)| **path != scope.contents.source);
    entries.sort_unstable_by_key(|(path, _)| *path);
    let item = |(path, &kind): (&PathBuf, _)| {
        Some(Item { folder: scope.tree.holder(path), name: path.file_name()?.into(), kind })
    };
    entries.into_iter().filter_map(item).collect()
}

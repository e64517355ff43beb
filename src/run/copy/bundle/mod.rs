//! `--bundle`: the copy of a folder, with what it imports from outside itself at its top.
//!
//! ```text
//! gather (follow the imports on the disk) -> tree (lay the copy out) -> the ordinary copy of that tree
//!     -> compare (each import still leads to its file)
//! ```

mod compare;
mod gather;
mod ordinary_imports;
mod part;
mod tree;

use std::path::PathBuf;
use std::sync::Arc;

use self::tree::BundleTree;
use super::folder::FolderCopy;
use super::scope::{CopyScope, CopyStage};
use crate::project::settings::Options;
use crate::project::tree::{Tree, Type};
use crate::project::{Item, Scope};
use crate::report::{Code, Report};
use crate::run::parallel::Observer;

/// `source` is the copy as it would be without `--bundle`.
pub fn fill(source: &FolderCopy, options: &Options, observer: &dyn Observer, report: &mut Report) {
    let (contents, before) = gather::gather(source, options);
    if before.has_errors() {
        return report.absorb(before);
    }
    let contents = Arc::new(contents);
    let tree = &Tree::new(Arc::new(BundleTree::new(contents.clone())));
    let scope =
        &CopyScope { tree, contents: &contents, stage: CopyStage::Bundled, ..*source.scope };
    let items = &items(scope);
    FolderCopy { scope, items, staging: source.staging }.fill(options, observer, report);

    // Only on the disk does a load's old path say which file it had.
    report.diagnostics.retain(|it| it.problem.code != Code::Retargeted);
    report.diagnostics.extend(before.diagnostics);
    report.diagnostics.extend(compare::with_source(&mut report.imports, before.imports));
    report.diagnostics.extend(ordinary_imports::left_out(scope, items));
    let files = items.iter().filter(|item| item.kind != Type::Folder).map(Item::path);
    report.bundled.extend(files.filter(|it| contents.is_brought(it)).map(|it| scope.show(&it)));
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

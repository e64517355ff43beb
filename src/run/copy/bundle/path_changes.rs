//! Points a change of `sys.path` at the place that its folder has in the bundle.
//!
//! Say `api/jobs/run.py` adds the repository's root, and imports `common` from there. In the bundle
//! `common` lies at the top, and the old line would add some folder outside it.

use std::path::{Path, PathBuf};

use super::gather::Gatherer;
use crate::program::code::{ChangeKind, PathChange};
use crate::project::tree::path;
use crate::run::copy::needs::{Module, place_of_folder};
use crate::source::decode::{Document, Format};
use crate::text::edit::Edit;

/// The new bytes of a module, if any of its changes has to lead elsewhere.
pub fn redirected(bundle: &Gatherer, module: &Module) -> Option<Vec<u8>> {
    let changes = module.needs.path_changes.iter();
    let ways = Vec::from_iter(changes.filter_map(|it| Some((it, new_way(bundle, module, &it.1)?))));
    if ways.is_empty() || module.zip.is_some() {
        return None;
    }
    // The copy reports a file that cannot be read.
    let bytes = bundle.lookup.selection.project.tree.read(&module.origin, module.format).ok()?;
    let document = Document::decode(&bytes, module.format, "").ok()?;
    let mut edits = vec![Vec::new(); document.units.len()];
    for ((cell, change), way) in ways {
        for span in &change.spans {
            let old = document.units.get(*cell)?.text.get(span.clone())?;
            edits[*cell].push(Edit::replace(span.clone(), expression(&way, module.format, old)));
        }
    }
    document.encode(&edits).ok()
}

/// The way from the module's folder to where the change must lead, unless it leads there already.
fn new_way(bundle: &Gatherer, module: &Module, change: &PathChange) -> Option<String> {
    let (contents, folder) = (&bundle.layout.contents, change.folder.as_deref()?);
    let copied = place_of_folder(contents, folder);
    let place: PathBuf = match &copied {
        Some(place) => place.clone(),
        None if bundle.lookup.import_folders.contains(folder) => contents.source.clone(),
        // The source is a package in that folder, and the copy keeps its name.
        None if is_named_from(bundle, folder) => folder.into(),
        None => return None,
    };
    let way = path::shown(&place, module.place.parent()?);
    // Another spelling may name the folders on its way, as `../../repository` does.
    let is_exact = copied.is_some() || change.kind == ChangeKind::PathLine;
    (!is_exact || way != path::shown(folder, module.origin.parent()?)).then_some(way)
}

fn is_named_from(bundle: &Gatherer, folder: &Path) -> bool {
    let selection = bundle.lookup.selection;
    selection.source.strip_prefix(folder).is_ok_and(|name| selection.out.ends_with(name))
}

/// Python for the folder at `way`. It has the line breaks of the `old` text, so that each line keeps
/// its number. A notebook starts from the working folder, since it has no `__file__`.
fn expression(way: &str, format: Format, old: &str) -> String {
    let breaks = String::from_iter(old.matches(['\r', '\n']));
    let folder = match (format, way) {
        (Format::Notebook, _) => literal(way),
        (_, ".") => "__file__ + \"/..\"".into(),
        _ => format!("__file__ + {}", literal(&format!("/../{way}"))),
    };
    format!("__import__(\"os\").path.realpath({folder}{breaks})")
}

/// A string literal that every encoding can hold.
fn literal(text: &str) -> String {
    let escaped = text.chars().map(|letter| match letter {
        ' '..='~' if !matches!(letter, '"' | '\\') => letter.to_string(),
        _ => format!("\\U{:08x}", u32::from(letter)),
    });
    format!("\"{}\"", String::from_iter(escaped))
}

#[test]
fn the_new_expression_keeps_the_line_breaks_of_the_old() {
    let new = expression("../é", Format::Script, "join(\r\n  here,\r\n)");
    let path = r#"__file__ + "/../../\U000000e9""#;
    assert_eq!(new, format!("__import__(\"os\").path.realpath({path}\r\n\r\n)"));
}

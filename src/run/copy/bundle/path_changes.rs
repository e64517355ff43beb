//! Points a change of `sys.path` at the place that its folder has in the bundle.
//!
//! Say `api/jobs/run.py` adds the repository's root, and imports `common` from there. In the bundle
//! `common` lies at the top, and the old line would add some folder outside it.

use std::path::Path;

use super::gather::Gatherer;
use crate::program::code::{ChangeKind, PathChange};
use crate::project::tree::path;
use crate::run::copy::needs::{CopiedModule, place_of_folder};
use crate::source::decode::{Document, Format};
use crate::text::edit::Edit;

/// The new bytes of a module, if any of its changes has to lead elsewhere.
pub fn redirected(bundle: &Gatherer, module: &CopiedModule) -> Option<Vec<u8>> {
    let changes = module.needs.path_changes.iter();
    let moved =
        Vec::from_iter(changes.filter_map(|it| Some((it, new_folder(bundle, module, &it.1)?))));
    if moved.is_empty() || module.zip.is_some() {
        return None;
    }
    // The copy reports a file that cannot be read.
    let bytes = bundle.lookup.selection.project.tree.read(&module.origin, module.format).ok()?;
    let document = Document::decode(&bytes, module.format, "").ok()?;
    let mut edits = vec![Vec::new(); document.units.len()];
    for ((cell, change), new) in moved {
        for span in &change.spans {
            // Each line keeps its number.
            let old = document.units.get(*cell)?.text.get(span.clone())?;
            let breaks = String::from_iter(old.matches(['\r', '\n']));
            let text = if breaks.is_empty() { new.clone() } else { format!("({new}{breaks})") };
            edits[*cell].push(Edit::replace(span.clone(), text));
        }
    }
    document.encode(&edits).ok()
}

/// Python for the folder that a change must add in the bundle, unless it does so already.
fn new_folder(bundle: &Gatherer, module: &CopiedModule, change: &PathChange) -> Option<String> {
    let (contents, folder) = (&bundle.layout.contents, change.folder.as_deref()?);
    let (own_place, own_folder) = (module.place.parent()?, module.origin.parent()?);
    let spelled = |place: &Path| expression(&path::shown(place, own_place), module.format);
    let copied = place_of_folder(contents, folder);
    let gives_parts = bundle.lookup.import_folders.contains(folder);
    let place = match (&copied, gives_parts, bundle.package_folders.contains(folder)) {
        (Some(place), _, _) => place,
        (None, true, false) => &contents.source,
        (None, false, true) => folder,
        // The folder held the source as a package, and also modules that now lie inside that.
        (None, true, true) => {
            let (top, above) = (spelled(&contents.source), spelled(folder));
            return Some(format!("(__import__(\"sys\").path.append({top}) or {above})"));
        }
        (None, false, false) => return None,
    };
    // Another spelling may name the folders on its way, as `../../repository` does.
    let is_exact = copied.is_some() || change.kind == ChangeKind::PathLine;
    let is_same_way = path::relative(place, own_place) == path::relative(folder, own_folder);
    (!is_exact || !is_same_way).then(|| spelled(place))
}

/// Python for the folder at `way`. A notebook has no `__file__`, and starts from the working folder.
fn expression(way: &str, format: Format) -> String {
    let folder = match (format, way) {
        (Format::Notebook, _) => literal(way),
        (_, ".") => "__file__ + \"/..\"".into(),
        _ => format!("__file__ + {}", literal(&format!("/../{way}"))),
    };
    format!("__import__(\"os\").path.realpath({folder})")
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
fn a_folder_is_spelled_from_the_file_and_in_ascii() {
    let expected = r#"__import__("os").path.realpath(__file__ + "/../../\U000000e9")"#;
    assert_eq!(expression("../é", Format::Script), expected);
}

//! Recognises special files: a copy of the hook, a marimo notebook, a script that is already frozen.

use std::path::Path;

use super::{Inventory, Scanned, settle_module_uses};
use crate::format::HOOK;
use crate::source::decode::{Document, Format};
use crate::syntax::{self, Outline};

/// Whether this is the path of a copy of the hook itself.
pub fn is_hook(file: &Path) -> bool {
    // Every file of a run is asked about, and nearly all fail this quick test.
    let ends_with = |end: &str| file.as_os_str().as_encoded_bytes().ends_with(end.as_bytes());
    if !ends_with("FooFinder.py") && !ends_with("__init__.py") {
        return false;
    }
    let name = if file.ends_with("__init__.py") {
        file.parent().and_then(Path::file_name)
    } else {
        file.file_stem()
    };
    name.is_some_and(|name| name == HOOK)
}

/// What a script asks of foofreeze.
pub struct ScriptFacts {
    pub has_loads: bool,
    pub needs_hook: bool,
}

/// `None` if the script cannot be read.
pub fn needs(bytes: &[u8]) -> Option<ScriptFacts> {
    let document = Document::decode(bytes, Format::Script, "").ok()?;
    let scan = |unit| Scanned::of(unit).ok();
    let mut units: Vec<Scanned> = document.units.iter().map(scan).collect::<Option<_>>()?;
    settle_module_uses(&mut units);
    let any = |test: fn(&Inventory) -> bool| units.iter().any(|unit| test(&unit.found));
    Some(ScriptFacts {
        has_loads: any(|found| !found.loads.is_empty()),
        needs_hook: any(Inventory::needs_hook),
    })
}

/// The way from a file's folder to each shared loader that it fetches. `None` if that cannot be told.
pub fn fetched_loaders(file: &Path, bytes: &[u8]) -> Option<Vec<Vec<u8>>> {
    let document = Document::decode(bytes, Format::of(file).unwrap_or(Format::Script), "").ok()?;
    let mut ways = Vec::new();
    for unit in &document.units {
        let Scanned { outline, found, .. } = Scanned::of(unit).ok()?;
        // A notebook that has moved still finds its loader, from the top of the project.
        let anchor = found.loader.form(&outline).and_then(|form| form.anchor);
        if anchor.is_some_and(|anchor| !anchor.is_in_folder_of(file)) {
            return None;
        }
        ways.extend(found.homes(&outline).iter().map(|home| home.way_to_file()));
    }
    Some(ways)
}

/// Whether the bytes are Python from start to end, with generated loads.
pub fn is_frozen_script(bytes: &[u8]) -> bool {
    let parses = |document: Document| {
        let check = |unit: &crate::source::decode::Unit| {
            syntax::check(&Outline::new(&unit.text, unit.dialect())?)
        };
        document.units.iter().all(|unit| check(unit).is_ok())
    };
    needs(bytes).is_some_and(|needs| needs.has_loads)
        && Document::decode(bytes, Format::Script, "").is_ok_and(parses)
}

/// marimo runs each cell by itself, and gives no cell the names of another that start with `_`.
pub fn is_marimo(outline: &Outline) -> bool {
    (0..outline.lines.len()).any(|line| {
        outline.lines[line].depth == 0 && outline.code(line).starts_with("app = marimo.App(")
    })
}

#[test]
fn the_hook_is_a_module_or_a_package_of_its_name() {
    let is_hook = |path: &str| is_hook(Path::new(path));
    assert!(["a/FooFinder.py", "FooFinder/__init__.py"].into_iter().all(is_hook));
    assert!(!["FooFinder/a.py", "FooFinder.ipynb", "__init__.py"].into_iter().any(is_hook));
}

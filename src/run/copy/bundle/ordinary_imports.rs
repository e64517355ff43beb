//! `left-out`: a bundle does not follow ordinary imports, so one of them may lose its file.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use rustpython_parser::ast::{Ranged, Stmt};

use crate::format::HOOK;
use crate::project::tree::{Folder, INIT, Tree, Type};
use crate::project::{Choice, Item, Scope};
use crate::report::{Code, Diagnostic, Problem};
use crate::resolve::stdlib;
use crate::run::candidates::is_source;
use crate::run::copy::scope::CopyScope;
use crate::source::decode::{Document, Unit};
use crate::source::find::OrdinaryImport;
use crate::syntax::walk::each_statement;
use crate::syntax::{Outline, read_tree};
use crate::text::PlaceFinder;

const HELP: &str = "--bundle follows only FooFinder imports and loads; \
    import the file through FooFinder, or add it to the copy yourself";

pub fn left_out(scope: &CopyScope, items: &[Item]) -> Vec<Diagnostic> {
    let files = items.par_iter().filter_map(|item| Choice::copied(item.clone(), scope));
    files.filter(|file| is_source(scope, file)).flat_map_iter(|it| in_file(scope, &it)).collect()
}

fn in_file(scope: &CopyScope, file: &Choice) -> Vec<Diagnostic> {
    let (path, format) = (file.path(), file.role.format());
    // The copy reports a file that cannot be read. One that is no valid Python imports nothing.
    let bytes = scope.tree.read(&path, format).unwrap_or_default();
    let Ok(document) = Document::decode(&bytes, format, &file.shown) else { return Vec::new() };
    let folder = scope.project.tree.holder(&scope.on_disk(&path));
    let mut warnings = Vec::new();
    for unit in &document.units {
        let mut places = PlaceFinder::new(&unit.text);
        for (span, import) in imports_in(unit) {
            let Some(lost) = lost_path(scope, &folder, &import) else { continue };
            let lost = scope.project.show(&lost);
            let message =
                format!("this import looks for {lost}, and will not find it in the bundle");
            let warning = Problem::new(Code::LeftOut, message).help(HELP).in_file(&*file.shown);
            warnings.push(Diagnostic { place: Some(unit.locate(places.of(span))), ..warning });
        }
    }
    warnings
}

/// Each imported name with the span of its statement, in the order of the text.
fn imports_in(unit: &Unit) -> Vec<(Range<usize>, OrdinaryImport)> {
    let mut imports = Vec::new();
    let mut read = |statement: &Stmt| {
        let span = usize::from(statement.start())..usize::from(statement.end());
        let names = OrdinaryImport::all_in(statement).into_iter();
        imports.extend(names.map(|(import, _)| (span.clone(), import)));
        Ok::<(), ()>(())
    };
    if let Ok(outline) = Outline::new(&unit.text, unit.dialect()) {
        _ = read_tree(&outline, |body| _ = each_statement(body, &mut read));
    }
    imports.sort_by_key(|(span, _)| span.start);
    imports
}

/// What an import in the folder `from` takes on the disk, unless the bundle has that under the same
/// name. An absolute import is taken to mean the nearest match, in that folder or above it.
fn lost_path(scope: &CopyScope, from: &Arc<Folder>, import: &OrdinaryImport) -> Option<PathBuf> {
    let (tree, contents, steps) = (scope.project.tree, scope.contents, import.steps());
    let is_copied = |folder: &Folder| contents.in_copy(&folder.path).is_some();
    if let Some(height) = import.level().checked_sub(1) {
        let base = from.upward().nth(height).filter(|base| !is_copied(base))?;
        return Some(module_in(tree, base, &steps).unwrap_or_else(|| base.path.clone()));
    }
    if import.top_name().is_some_and(|name| name == HOOK || stdlib::has(name)) {
        return None;
    }
    let root = &scope.project.settings(from).import_root;
    let mut folders =
        from.upward().take_while(|it| it.path == from.path || it.path.starts_with(root));
    let (base, found) = folders.find_map(|it| Some((it, module_in(tree, it, &steps)?)))?;
    let from_top = contents.source.join(found.strip_prefix(&base.path).unwrap_or(Path::new("")));
    (!is_copied(base) && contents.in_copy(&found) != Some(from_top)).then_some(found)
}

/// The first package or module that the steps of a dotted name lead to.
fn module_in(tree: &Tree, folder: &Folder, steps: &[&str]) -> Option<PathBuf> {
    let (name, rest) = steps.split_first()?;
    let child = folder.leads_to(name, Type::Folder).map(|_| tree.child(folder, name));
    let module = format!("{name}.py");
    match child {
        Some(package) if package.get(INIT).is_some() => Some(package.path.clone()),
        _ if folder.leads_to(&module, Type::File).is_some() => Some(folder.join(module)),
        _ => module_in(tree, &*child?, rest),
    }
}

//! The top of a bundle is first on `sys.path`. So what comes along must not take a name that an
//! ordinary import uses for something else, such as a library or a module further down.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::gather::Gatherer;
use crate::program::{NeededImport, path_finder};
use crate::project::Scope;
use crate::project::tree::{Tree, Type, path};
use crate::report::{Code, Diagnostic, ListedImport, Problem};
use crate::run::copy::needs::{CopiedModule, Found, at_import};

/// An import whose first step is the name of a module at the top, where one of the two came along.
struct Affected<'a> {
    module: &'a CopiedModule,
    needed: &'a NeededImport,
    /// What it finds on the disk.
    found: Option<Found>,
    /// The real file of that module.
    brought: PathBuf,
    /// It finds that very file on the disk.
    finds_it: bool,
}

/// `tree` shows the bundle.
pub fn errors(bundle: &Gatherer, tree: &Tree) -> Vec<Diagnostic> {
    let (selection, contents) = (bundle.lookup.selection, &bundle.layout.contents);
    let (project, source) = (selection.project, selection.source);
    // If the copy is a package, only a change of `sys.path` puts its top there.
    let needs_top_on_path = !bundle.lookup.import_folders.is_subset(&bundle.lookup.path_folders);
    let (mut errors, mut affected) = (Vec::new(), Vec::new());
    for module in &bundle.modules {
        for needed in module.imports() {
            let found = bundle.lookup.find(module, needed);
            let names_source = |it: &Found| {
                it.names_source(source) || (needed.import.level() > 0 && it.folder == source)
            };
            if found.as_ref().is_some_and(names_source) {
                let is_error = needs_top_on_path && !needed.is_optional;
                let file = project.show(&module.origin);
                errors.extend(is_error.then(|| at_import(in_package(), file, needed)));
                continue;
            }
            let Some(name) = needed.import.top_name() else { continue };
            let at_top = path_finder::follow(tree, &[source], &[name]).pop().and_then(|it| it.file);
            // The source's own `db.py` would just as well displace a folder `db` that came along.
            let needs_top =
                |it: &Found| !it.is_guess && bundle.lookup.import_folders.contains(&it.folder);
            let is_affected = |place: &PathBuf| {
                contents.is_brought(place) || found.as_ref().is_some_and(needs_top)
            };
            let Some(place) = at_top.filter(is_affected) else { continue };
            let brought = project.tree.real(&contents.on_disk(&place));
            let first = found.as_ref().and_then(Found::first_file);
            let finds_it = first.is_some_and(|file| project.tree.real(file) == brought);
            affected.push(Affected { module, needed, found, brought, finds_it });
        }
    }

    // One process has one module of each name, so one import that surely means the file speaks for all.
    let is_sure = |it: &&Affected| {
        let is_clear =
            |it: &Found| !it.is_guess || it.files.len() > 1 || it.folder.starts_with(source);
        it.finds_it && it.found.as_ref().is_some_and(is_clear)
    };
    let meant = FxHashSet::from_iter(affected.iter().filter(is_sure).map(|it| &it.brought));
    let first_loads = first_loads(bundle);
    for Affected { module, needed, found, brought, finds_it } in &affected {
        let other = found.as_ref().filter(|found| !found.is_guess && !finds_it);
        let first_load = first_loads.get(&(&*module.origin, brought.clone()));
        let is_loaded = first_load.is_some_and(|at| *at < needed.place.sort_key());
        let shown = project.show(brought);
        let problem = match other {
            Some(other) => {
                let other = project.show(other.last_file());
                let message = format!(
                    "this import leads to {other}, but in the bundle {shown} would take its name"
                );
                Problem::new(Code::Ambiguous, message).help("rename one of the two")
            }
            None if is_loaded || meant.contains(brought) || selection.includes(brought, false) => {
                continue;
            }
            None => {
                let message = format!(
                    "{shown} comes along, and would displace whatever this import takes now"
                );
                let glob = selection.glob(brought);
                let help = format!(
                    "rename {shown}; if the import does mean that file, pass `--include {glob}`"
                );
                Problem::new(Code::Ambiguous, message).help(help)
            }
        };
        errors.push(at_import(problem, project.show(&module.origin), needed));
    }
    errors
}

/// An error for each loaded file that ordinary imports need in two places, as `X.py` and `lib/X.py`.
/// The load's name could tie those together in the source, where the bundle would run the file twice.
pub fn loaded_in_two_places(bundle: &Gatherer) -> Vec<Diagnostic> {
    let (project, contents) = (bundle.lookup.selection.project, &bundle.layout.contents);
    let mut errors = Vec::new();
    for (link, _) in contents.entries.iter().filter(|(_, kind)| **kind == Type::Link) {
        let origin = contents.on_disk(link);
        // A place that is on the disk too was a link in the source already.
        let Some(first) = contents.in_copy(&origin).filter(|it| it != link && !it.exists()) else {
            continue;
        };
        let takes_it =
            |it: &&ListedImport| it.target_files.iter().any(|it| it.starts_with(&origin));
        if let Some(load) = bundle.report.imports.iter().find(takes_it).filter(|_| !link.exists()) {
            let [first, second] = [&first, link].map(|it| path::shown(it, &contents.source));
            let origin = project.show(&origin);
            let message = format!(
                "other imports need {origin} both as {first} and as {second} in the bundle"
            );
            let problem = Problem::new(Code::Ambiguous, message).help("import it by one name only");
            errors.push(load.diagnostic(problem));
        }
    }
    errors
}

/// An error for each import that has two matches, in a module that a file in another folder loads.
/// Only the way in which the program starts decides whether that module's folder is on `sys.path`.
pub fn decided_by_start(bundle: &Gatherer) -> Vec<Diagnostic> {
    let project = bundle.lookup.selection.project;
    let mut loaded_from_afar = FxHashSet::default();
    for import in &bundle.report.imports {
        let targets = import.target_files.iter();
        loaded_from_afar.extend(targets.filter(|it| it.parent() != import.importer.parent()));
    }
    let mut errors = Vec::new();
    for module in bundle.modules.iter().filter(|it| loaded_from_afar.contains(&it.origin)) {
        for needed in module.imports() {
            let Some(files) = bundle.lookup.neighbour_and_appended(module, needed) else {
                continue;
            };
            let [neighbour, appended] = files.map(|file| project.show(&file));
            let message = format!(
                "this import leads to {neighbour} or to {appended}, depending on how the program is started"
            );
            let problem = Problem::new(Code::Ambiguous, message).help("rename one of the two");
            errors.push(at_import(problem, project.show(&module.origin), needed));
        }
    }
    errors
}

/// Where each importer first loads each real file. A later `import X` there gets what was loaded.
fn first_loads<'b>(
    bundle: &'b Gatherer,
) -> FxHashMap<(&'b Path, PathBuf), (Option<u32>, u32, u32)> {
    let tree = bundle.lookup.selection.project.tree;
    let mut first = FxHashMap::default();
    for import in bundle.report.imports.iter().rev() {
        let targets = import.target_files.iter().map(|target| tree.real(target));
        first.extend(targets.map(|target| ((&*import.importer, target), import.place.sort_key())));
    }
    first
}

fn in_package() -> Problem {
    let message = "this import takes the source as a package, so the modules that other ordinary \
        imports bring along would become its members";
    Problem::new(Code::Ambiguous, message)
        .help("copy a folder that holds the package and those modules")
}

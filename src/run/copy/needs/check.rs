//! Checks that a copy is whole: it holds what its ordinary imports lead to, under the right name.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{CopiedModule, Found, Lookup, at_import, named_data};
use crate::program::NeededImport;
use crate::program::dotted_name::stem;
use crate::project::Scope;
use crate::project::tree::{INIT, Type};
use crate::report::{Code, Diagnostic, ListedImport, Problem};
use crate::run::copy::contents::Contents;
use crate::run::copy::omission::{Omission, lacking};
use crate::run::copy::out;
use crate::run::copy::selection::Selection;

struct Checker<'a> {
    lookup: &'a Lookup<'a>,
    selection: &'a Selection<'a>,
    contents: &'a Contents,
    omitted: &'a [(PathBuf, Omission)],
    /// For each last step of a name, the modules and packages of the copy that have it.
    by_name: OnceLock<FxHashMap<PathBuf, Vec<PathBuf>>>,
}

/// `omitted` is what has stayed behind in the folders that are copied, and `loads` are the FooFinder
/// imports and loads, as they resolve on the disk.
pub fn check(
    lookup: &Lookup,
    contents: &Contents,
    modules: &[CopiedModule],
    omitted: &[(PathBuf, Omission)],
    loads: &[ListedImport],
) -> Vec<Diagnostic> {
    let selection = lookup.selection;
    let checker = &Checker { lookup, selection, contents, omitted, by_name: OnceLock::new() };
    let mut diagnostics: Vec<_> =
        modules.par_iter().flat_map_iter(|it| checker.module(it)).collect();
    let init = selection.source.join(INIT);
    for load in loads.iter().filter(|load| load.target_files.contains(&init)) {
        let problem = selection.source.parent().and_then(|above| checker.renamed(above));
        diagnostics.extend(problem.map(|problem| load.diagnostic(problem)));
    }
    // An error about an import says more than these warnings would.
    if !diagnostics.iter().any(Diagnostic::is_error) {
        diagnostics.extend(omitted.iter().filter_map(|it| checker.ignored_member(&it.0, it.1)));
    }
    diagnostics
}

impl Checker<'_> {
    fn show(&self, path: &Path) -> String {
        self.selection.project.show(path)
    }

    fn module(&self, module: &CopiedModule) -> Vec<Diagnostic> {
        let mut diagnostics = self.data(module);
        for needed in module.imports() {
            let Some(found) = self.lookup.find(module, needed) else { continue };
            let problem = self.import(module, needed, &found);
            diagnostics.extend(problem.map(|it| at_import(it, self.show(&module.origin), needed)));
        }
        diagnostics
    }

    fn import(
        &self,
        module: &CopiedModule,
        needed: &NeededImport,
        found: &Found,
    ) -> Option<Problem> {
        let source = self.selection.source;
        let names_source = match needed.import.level() {
            0 => found.names_source(source),
            _ => source.starts_with(&found.folder) && !module.is_brought(),
        };
        if names_source && let Some(problem) = self.source_as_package(needed, found) {
            return (!needed.is_optional).then_some(problem);
        }
        for file in found.files.iter().flatten() {
            let place = match names_source {
                true => Some(file.clone()),
                false => Lookup::place_of(self.contents, module, needed, found, file),
            };
            let Some(place) = place else {
                return (!needed.is_optional).then(|| self.out_of_its_package(found));
            };
            if !self.contents.has_copy_at(&place, file) {
                return self.lacks(needed, found, file);
            }
        }
        None
    }

    fn lacks(&self, needed: &NeededImport, found: &Found, file: &Path) -> Option<Problem> {
        // A folder that some file puts on `sys.path` may well come before any of the copy.
        let is_on_path = self.lookup.path_folders.contains(&found.folder);
        if found.is_guess && !is_on_path && self.has_namesake(found) {
            return None;
        }
        let real = self.selection.project.tree.real(file);
        let omission = self.selection.omission(file).or_else(|| self.selection.omission(&real));
        let omission = omission.unwrap_or(Omission::BeyondSource);
        let (shown, glob) = (self.show(file), self.selection.glob(module_path(file)));
        let reason = omission.reason();
        let problem = if found.is_guess && !file.starts_with(self.selection.source) {
            let way_in = match omission {
                Omission::BeyondSource | Omission::Ignored => {
                    format!("pass `--bundle --include {glob}`")
                }
                _ => omission.way_in(&glob),
            };
            lacking(
                format!("this import may mean {shown}, which is {reason}, or an installed library"),
                format!("for the file, {way_in}; for a library, pass `--hide {glob}`"),
            )
        } else {
            let message = format!("this import leads to {shown}, which is {reason}");
            lacking(message, omission.way_in(&glob))
        };
        match (needed.is_optional, omission) {
            (false, _) => Some(problem),
            // Every clone has this file, so the copy may well behave otherwise without it.
            (true, Omission::BeyondSource) => {
                let warning = Problem::new(Code::LeftOut, problem.message);
                Some(Problem { help: problem.help, ..warning })
            }
            (true, _) => None,
        }
    }

    /// Whether some folder of the copy has a module of the name that a guess has matched.
    fn has_namesake(&self, found: &Found) -> bool {
        let index = || {
            let mut by_name = FxHashMap::<_, Vec<_>>::default();
            for place in self.contents.entries.keys().filter(|place| is_module_file(place)) {
                let name = stem(place);
                by_name.entry(name.file_name().unwrap_or_default().into()).or_default().push(name);
            }
            by_name
        };
        let module = stem(found.last_file());
        let name = module.strip_prefix(&found.folder).unwrap_or(&module);
        let last = Path::new(name.file_name().unwrap_or_default());
        let is_importable = |place: &PathBuf| {
            // A member of a package has a longer name.
            let folder = place.ancestors().nth(name.iter().count()).unwrap_or(place);
            let is_member =
                folder != self.contents.source && self.contents.holds(&folder.join(INIT));
            place.ends_with(name) && !is_member
        };
        self.by_name.get_or_init(index).get(last).is_some_and(|it| it.iter().any(is_importable))
    }

    /// The error for an import that takes the source as a package, unless the copy keeps that name.
    fn source_as_package(&self, needed: &NeededImport, found: &Found) -> Option<Problem> {
        let source = self.selection.source;
        if let Some(outer) = found.files.iter().flatten().find(|it| !it.starts_with(source)) {
            let package =
                if needed.import.level() > 0 { &found.folder } else { module_path(outer) };
            let (source, package) = (self.show(source), self.show(package));
            let message = format!("this import takes {source} as a part of the package {package}");
            return Some(lacking(message, format!("copy all of {package}")));
        }
        self.renamed(if found.folder == source { source.parent()? } else { &found.folder })
    }

    /// The error if the copy lacks the name that the source has from the folder `above`.
    fn renamed(&self, above: &Path) -> Option<Problem> {
        let Selection { source, out, .. } = *self.selection;
        let name = source.strip_prefix(above).ok()?;
        if out.ends_with(name) {
            return None;
        }
        let dotted = Vec::from_iter(name.iter().map(|step| step.to_string_lossy())).join(".");
        let message = format!(
            "this import takes the source as the package `{dotted}`, but the copy would have another name"
        );
        let help = match out::is_zip(out) {
            true => format!(
                "copy the folder above it, or pass `--out {}` for a folder",
                self.show(&out.with_extension("").join(name))
            ),
            false => format!("pass `--out {}`", self.show(&out.join(name))),
        };
        Some(lacking(message, help))
    }

    fn out_of_its_package(&self, found: &Found) -> Problem {
        let (file, folder) = (self.show(found.last_file()), self.show(&found.folder));
        lacking(
            format!(
                "this relative import leads to {file}, but in the bundle its package would be gone"
            ),
            format!(
                "make {folder} a package that does not hold the source, or import the file by its name"
            ),
        )
    }

    fn data(&self, module: &CopiedModule) -> Vec<Diagnostic> {
        let mut lost = BTreeSet::new();
        for way in named_data(self.lookup, module) {
            let path = module.origin.with_file_name(&way);
            if !self.contents.holds(&module.place.with_file_name(&way)) {
                lost.insert(path);
            } else if path.is_dir() {
                // As in `join(HERE, "native", "libarea.so")`.
                let is_named = |it: &Path| {
                    module.needs.literals.iter().any(|name| it.ends_with(name) && !name.is_empty())
                };
                let inside = self.omitted.iter().map(|it| &it.0).filter(|it| it.starts_with(&path));
                lost.extend(inside.filter(|it| is_named(it)).cloned());
            }
        }
        lost.iter().filter_map(|path| self.lost_data(module, path)).collect()
    }

    fn lost_data(&self, module: &CopiedModule, path: &Path) -> Option<Diagnostic> {
        let omission = self.selection.omission(path)?;
        let (importer, reason) = (self.show(&module.origin), omission.reason());
        let message = format!("{importer} names this, but it is {reason}, so the copy lacks it");
        let help = omission.way_in(&self.selection.glob(path));
        let problem = match omission {
            Omission::Secret => return Some(self.selection.secret_left_out(path)),
            Omission::Ignored => {
                Problem::new(Code::LeftOut, message).help(help + "; to silence this, exclude it")
            }
            Omission::NotCheckedOut => lacking(message, help),
            _ => return None,
        };
        Some(problem.in_file(self.show(path)))
    }

    /// A package may import its members by a computed name, as it does with plugins.
    fn ignored_member(&self, path: &Path, omission: Omission) -> Option<Diagnostic> {
        let tree = self.selection.project.tree;
        let is_package = |path: &Path| tree.folder(path).get(INIT) == Some(Type::File);
        if omission != Omission::Ignored || !is_package(path.parent()?) {
            return None;
        }
        if !is_module_file(path) && !is_package(path) {
            return None;
        }
        let help = omission.way_in(&self.selection.glob(path)) + "; to silence this, exclude it";
        let message = "git ignores this module, so the copy of its package lacks it";
        Some(Problem::new(Code::LeftOut, message).help(help).in_file(self.show(path)))
    }
}

/// A package's folder, or a module's file.
fn module_path(file: &Path) -> &Path {
    if file.ends_with(INIT) { file.parent().unwrap_or(file) } else { file }
}

fn is_module_file(file: &Path) -> bool {
    file.extension().is_some_and(|ending| ["py", "so", "pyd"].iter().any(|it| ending == *it))
}

//! What the modules of a copy need besides their loads: the targets of their ordinary imports, and the
//! data that they name. A bundle brings those, and every copy is checked for them.

mod check;
mod data;
mod lookup;
mod suspects;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

pub use check::check;
pub use data::named_data;
pub use lookup::{Found, Lookup, place_of_folder};

use super::folder::FolderCopy;
use super::omission::Omission;
use crate::archive::{Archive, Zip};
use crate::program::{FileNeeds, NeededImport};
use crate::project::settings::Options;
use crate::project::tree::Tree;
use crate::report::{Diagnostic, ListedImport, Problem, TargetKind};
use crate::resolve::Resolver;
use crate::source::decode::Format;

/// [`check()`] for a copy without `--bundle`. `loads` are its FooFinder imports and loads.
pub fn check_alone(
    copy: &FolderCopy,
    omitted: &[(PathBuf, Omission)],
    loads: &[ListedImport],
    options: &Options,
) -> Vec<Diagnostic> {
    let (scope, tree) = (copy.scope, copy.scope.tree);
    let resolver = Resolver::new(tree, scope, &options.settings);
    let mut lookup = Lookup::new(scope.selection, &resolver);
    let mut modules = suspects::read(&mut lookup, copy.items, omitted);
    let from_zips = loads.iter().filter(|load| load.kind == TargetKind::Archive);
    let zips = BTreeSet::from_iter(from_zips.flat_map(|load| &load.target_files));
    for zip in zips.into_iter().filter(|zip| scope.contents.holds(zip)) {
        modules.extend(CopiedModule::all_in_zip(tree, zip, zip));
    }
    check(&lookup, scope.contents, &modules, omitted, loads)
}

/// A Python file of a copy.
pub struct CopiedModule {
    /// Where it lies in the copy, and on the disk. A zip counts as a folder.
    pub place: PathBuf,
    pub origin: PathBuf,
    pub format: Format,
    /// The zip on the disk of which it is a member.
    pub zip: Option<PathBuf>,
    pub needs: FileNeeds,
}

impl CopiedModule {
    pub fn new(place: PathBuf, origin: PathBuf, bytes: &[u8], format: Format) -> Self {
        Self { needs: FileNeeds::read(&origin, bytes, format), place, origin, format, zip: None }
    }

    /// The modules in an imported zip. If it cannot be read, its importer reports that.
    pub fn all_in_zip(tree: &Tree, place: &Path, origin: &Path) -> Vec<Self> {
        let Ok(zip) = Zip::open(|| tree.storage.open(origin)) else { return Vec::new() };
        let mut modules = Vec::new();
        for member in zip.members().iter().filter(|it| it.name.ends_with(".py")) {
            let bytes = zip.read(member, Format::Script).unwrap_or_default();
            let (name, format) = (&member.name, Format::Script);
            let module = Self::new(place.join(name), origin.join(name), &bytes, format);
            modules.push(Self { zip: Some(origin.into()), ..module });
        }
        modules
    }

    /// The ordinary imports that can run, without those that a skip comment exempts.
    pub fn imports(&self) -> impl Iterator<Item = &NeededImport> {
        self.needs.imports.iter().filter(|import| !import.is_for_checkers && !import.is_skipped)
    }

    /// The folders on the disk that it puts on `sys.path`.
    pub fn path_folders(&self) -> impl Iterator<Item = &PathBuf> {
        self.needs.path_changes.iter().filter_map(|(_, change)| change.folder.as_ref())
    }

    pub fn is_brought(&self) -> bool {
        self.place != self.origin
    }
}

/// A problem, placed at an import of the file that reports show as `file`.
pub fn at_import(problem: Problem, file: String, import: &NeededImport) -> Diagnostic {
    Diagnostic { place: Some(import.place.clone()), ..problem.in_file(file) }
}

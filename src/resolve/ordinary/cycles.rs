//! An ordinary import runs the `__init__.py` of each package on its way, and a load does not. If
//! one of those leads back to the importer, it would meet a module that is only half run.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::names::DottedName;
use super::{Obstacle, path_finder};
use crate::format::Request;
use crate::project::tree::{Folder, INIT};
use crate::resolve::Resolver;
use crate::resolve::search::Query;
use crate::source::find::Module;

/// The files that importing a module runs at once.
#[derive(Default)]
pub struct Edges {
    /// Those that it names.
    named: Vec<PathBuf>,
    /// The packages on the way to those.
    passed: Vec<PathBuf>,
}

impl Resolver<'_> {
    /// `reference` is a file that the load would have run too.
    pub(super) fn check_cycles(
        &self,
        name: &DottedName,
        importer: &Path,
        reference: Option<&Path>,
    ) -> Result<(), Obstacle> {
        let inits = self.inits_on_the_way(name);
        let mut new =
            inits.filter(|init| !holds(init, importer) && Some(init.as_path()) != reference);
        match new.find(|init| self.leads_to(init, importer)) {
            Some(init) => Err(Obstacle::new(
                format!(
                    "an ordinary import would run {}, which leads back to this file",
                    self.scope.show(&init)
                ),
                "move one of the imports into a function",
            )),
            None => Ok(()),
        }
    }

    fn inits_on_the_way(&self, name: &DottedName) -> impl Iterator<Item = PathBuf> {
        (1..name.steps.len()).filter_map(|count| self.init_after(name, count))
    }

    fn leads_to(&self, start: &Path, importer: &Path) -> bool {
        let (mut pending, mut seen) = (vec![start.to_path_buf()], FxHashSet::default());
        while let Some(file) = pending.pop() {
            let edges = self.edges_of(&file);
            if edges.named.iter().any(|named| named == importer) {
                return true;
            }
            // The importer's own packages have started already, and are not run again.
            let next =
                edges.named.iter().chain(&edges.passed).filter(|file| !holds(file, importer));
            pending.extend(next.filter(|&file| seen.insert(file.clone())).cloned());
        }
        false
    }

    fn edges_of(&self, file: &Path) -> Arc<Edges> {
        self.sources.edges.get(file.as_os_str(), || {
            let folder = self.tree().holder(file);
            let path = self.scope.settings(&folder).import_path.clone();
            let mut edges = Edges::default();
            for dependency in self.dependencies_of(file).iter().filter(|found| found.is_eager) {
                edges.named.extend(match &dependency.module {
                    Module::Searched(request) => self.searched_files(&folder, request),
                    Module::Ordinary { level, steps, name } => {
                        let names: Vec<&String> = steps.iter().chain(name).collect();
                        Vec::from_iter(self.imported_file(&folder, &path.folders, *level, &names))
                    }
                });
            }
            // A load counts as the import that it may become, in this run or in the next.
            for name in edges.named.iter().filter_map(|named| DottedName::on_path(&path, named)) {
                edges.passed.extend(self.inits_on_the_way(&name));
            }
            Arc::new(edges)
        })
    }

    fn searched_files(&self, from: &Arc<Folder>, request: &Request) -> Vec<PathBuf> {
        let name = Query::module(&request.name);
        let Some(reference) = request.reference_name() else {
            return Vec::from_iter(self.around(from, true, &name).next().map(|found| found.file));
        };
        let Some(reference) = self.around(from, true, &Query::reference(reference)).next() else {
            return Vec::new();
        };
        let below = self.search.down(&self.tree().holder(&reference.file), &name).next();
        [reference].into_iter().chain(below).map(|found| found.file).collect()
    }

    /// The last module that the names reach. A name after that is an attribute.
    fn imported_file(
        &self,
        from: &Folder,
        path: &[PathBuf],
        level: usize,
        names: &[&String],
    ) -> Option<PathBuf> {
        let package = level.checked_sub(1).and_then(|height| from.path.ancestors().nth(height));
        let path = package
            .map_or_else(|| path.iter().map(PathBuf::as_path).collect(), |package| vec![package]);
        match path_finder::follow(self.tree(), &path, names).pop() {
            Some(last) => last.file,
            None => Some(package?.join(INIT)),
        }
    }
}

/// Whether a file is the `__init__.py` of a package that holds the importer.
fn holds(file: &Path, importer: &Path) -> bool {
    file.ends_with(INIT) && file.parent().is_some_and(|package| importer.starts_with(package))
}

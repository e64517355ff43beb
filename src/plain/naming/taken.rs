//! The top-level names that imports take, and whether a new folder on `sys.path` changes what they get.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::program::code::{Import, PathOrder};
use crate::program::path_finder::{Holding, holding, names_in};
use crate::program::sys_path::{Cause, Claim, Claims, LIBRARY, Rank, SysPath};
use crate::program::{Analysis, Link, ModuleId, Processes, RunKind};
use crate::resolve::{Resolver, stdlib};

/// From where an import takes its name. One import can be of several kinds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Taken {
    /// From a folder of the project.
    Folder,
    Library,
    /// From a folder that is not ahead of the libraries, so it may get a library after all.
    FolderOrLibrary,
    /// From an appended folder, so a folder that is appended earlier would shadow it.
    Appended,
    /// As a folder with no `__init__.py`, so a module in any folder would shadow it.
    Namespace,
}

pub struct TakenNames<'p> {
    resolver: &'p Resolver<'p>,
    /// The names that these add to.
    base: Option<Arc<TakenNames<'p>>>,
    names: FxHashMap<Box<str>, BTreeMap<Taken, Claims<'p>>>,
}

/// An ordinary absolute import.
struct Taker<'p> {
    importer: ModuleId,
    import: &'p Import,
    link: &'p Link,
    name: &'p str,
}

impl<'p> TakenNames<'p> {
    /// Those of the program's ordinary imports.
    pub fn of(analysis: &Analysis<'p>, sys_path: &SysPath<'p>) -> Self {
        let program = analysis.program;
        let mut all = Self { resolver: program.resolver, base: None, names: FxHashMap::default() };
        let mut appends_unknown = Processes::default();
        for module in &program.modules {
            let mut changes = module.code.path_changes.iter();
            if changes.any(|(it, _)| it.order == PathOrder::Last && it.folder.is_none()) {
                appends_unknown.add(&module.processes);
            }
        }
        for importer in program.ids() {
            let processes = &program[importer].processes;
            for (import, link) in program[importer].imports() {
                let Some(name) = import.top_name() else { continue };
                let taker = Taker { importer, import, link, name };
                if !link.found_in.is_empty() {
                    all.add_folders(&taker, sys_path, processes);
                    all.add_if_may_be_library(&taker, analysis, sys_path);
                } else if !stdlib::has(name) {
                    all.add_taker(&taker, Taken::Library, LIBRARY.as_ref(), processes.clone());
                    let appending = processes.and(&appends_unknown);
                    all.add_taker(&taker, Taken::Appended, LIBRARY.as_ref(), appending);
                }
            }
        }
        all
    }

    /// These names, to which more can be added.
    pub fn extended(self: &Arc<Self>) -> Self {
        Self { resolver: self.resolver, base: Some(self.clone()), names: FxHashMap::default() }
    }

    pub fn add(&mut self, name: &str, taken: Taken, claim: Claim<'p>) {
        self.names.entry(name.into()).or_default().entry(taken).or_default().add(claim);
    }

    fn add_taker(&mut self, taker: &Taker, taken: Taken, folder: &'p Path, processes: Processes) {
        if !processes.is_empty() {
            let cause = Some(Cause::Import(taker.importer));
            self.add(taker.name, taken, Claim { folder, cause, processes });
        }
    }

    fn add_folders(&mut self, taker: &Taker<'p>, sys_path: &SysPath<'p>, processes: &Processes) {
        let Taker { import, link, name, .. } = *taker;
        // `import a` alone can get a folder `a` of data, if it runs before the load that provides `a`.
        let likeliest = &link.found_in[0];
        if import.steps().len() == 1 && !likeliest.is_sure {
            let mut shadows =
                sys_path.shadows(name, &likeliest.folder.path, Rank::Namespace, processes);
            if let Some((_, other)) = shadows.find(|(rank, _)| *rank == Rank::Namespace) {
                self.add_taker(taker, Taken::Folder, other.folder, processes.clone());
            }
        }
        for folder in link.found_in.iter().map(|found| found.folder.path.as_path()) {
            self.add_taker(taker, Taken::Folder, folder, processes.clone());
            if holding(self.resolver, folder, name) == Some(Holding::Namespace) {
                self.add_taker(taker, Taken::Namespace, folder, processes.clone());
            }
            for (_, appending) in sys_path.ranks(folder).filter(|(rank, _)| *rank == Rank::Appended)
            {
                let processes = sys_path.unless_sure(folder, &processes.and(appending));
                self.add_taker(taker, Taken::Appended, folder, processes);
            }
        }
    }

    /// `import yaml` may get a library, though the project has a `yaml.py` that it would find too.
    fn add_if_may_be_library(
        &mut self,
        taker: &Taker<'p>,
        analysis: &Analysis,
        sys_path: &SysPath,
    ) {
        let Taker { importer, import, link, .. } = *taker;
        let (program, module) = (analysis.program, &analysis.program[importer]);
        let Some(&file) = link.runs.first() else { return };
        if module.imports_own_package(import)
            || program[file].outermost.installed_from.is_some()
            || analysis.run_order.has_run(importer, import.at, file, RunKind::AsLinked)
        {
            return;
        }
        let mut processes = module.processes.clone();
        for (rank, ahead) in link.found_in.iter().flat_map(|it| sys_path.ranks(&it.folder.path)) {
            if rank < Rank::Appended {
                processes = processes.without(ahead);
            }
        }
        if processes.is_empty() {
            return;
        }
        for found in &link.found_in {
            self.add_taker(taker, Taken::FolderOrLibrary, &found.folder.path, processes.clone());
        }
        // `import yaml` and then `from FooFinder import yaml as mine` suggests two modules.
        let mut loads = module.imports().filter(|(it, _)| it.search().is_some());
        let own_load = loads.find(|(_, link)| link.runs.contains(&file));
        if own_load.is_some_and(|(load, _)| load.at > import.at) && !program[file].is_package() {
            self.add_taker(taker, Taken::Library, LIBRARY.as_ref(), processes);
        }
    }

    fn claims(&self, name: &str) -> impl Iterator<Item = (Taken, &Claims<'p>)> {
        let layers = self.base.as_deref().into_iter().chain([self]);
        let kinds = layers.filter_map(move |layer| layer.names.get(name));
        kinds.flatten().map(|(taken, claims)| (*taken, claims))
    }

    /// An import that takes `name` from elsewhere, and so may have put it into `sys.modules`.
    pub fn elsewhere<'t>(
        &'t self,
        name: &str,
        folder: &'t Path,
        within: &Processes,
    ) -> Option<&'t Claim<'p>> {
        self.claims(name).find_map(|(_, claims)| claims.others(folder, within.clone()).next())
    }

    /// The processes among `within` in which `folder` would shadow a module if it came second on
    /// `sys.path`.
    pub fn shadowed_if_second(&self, folder: &Path, within: &Processes) -> Processes {
        let mut processes = Processes::default();
        for name in names_in(self.resolver, folder) {
            let Some(held) = holding(self.resolver, folder, &name) else { continue };
            // The standard library imports more of itself than the program shows.
            if held == Holding::Module && stdlib::has(&name) {
                return within.clone();
            }
            for (taken, claims) in self.claims(&name) {
                processes.add(&match taken {
                    Taken::FolderOrLibrary => claims.with_own(folder, within),
                    Taken::Folder => claims.with_others(folder, within),
                    Taken::Library if held == Holding::Module => claims.with_others(folder, within),
                    _ => continue,
                });
            }
        }
        processes
    }

    /// The imports that `folder` may shadow even at the end of `sys.path`, each with its name.
    pub fn shadowed_if_last(
        &self,
        folder: &Path,
        within: &Processes,
    ) -> Vec<(String, Taken, Claim<'p>)> {
        let mut imports = Vec::new();
        for name in names_in(self.resolver, folder) {
            for (taken, claims) in self.claims(&name).filter(|(taken, _)| *taken >= Taken::Appended)
            {
                if holding(self.resolver, folder, &name) == Some(Holding::Module) {
                    let others = claims.others(folder, within.clone());
                    imports.extend(others.map(|claim| (name.clone(), taken, claim.clone())));
                }
            }
        }
        imports
    }
}

#[test]
fn a_folder_goes_last_or_nowhere_if_it_could_shadow_a_module() {
    crate::plain::testing::check(&[
        ("X.py: | other.py: | a/z.py: FOO import X", "an inserted line"),
        ("X.py: | json.py: | a/z.py: FOO import X", "an appended line"),
        ("X.py: | yaml.py: | a/z.py: FOO import X\nimport yaml", "an appended line"),
        ("X.py: | b.py: | a/b.py: | a/z.py: FOO import X\nimport b\nprint()", "an appended line"),
        ("X.py: | b.py: | a/b/c.py: | a/z.py: FOO import X\nimport b.c", "could get /p/b"),
    ]);
}

//! The top-level names that imports take, and whether a new folder on `sys.path` changes what they get.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashMap;

use crate::plain::analysis::{Analysis, RunKind};
use crate::program::code::{Import, PathOrder};
use crate::program::path_finder::{Holding, holding, holdings};
use crate::program::sys_path::{Cause, Claim, Claims, LIBRARY, Rank, SysPath};
use crate::program::{Link, Module, ModuleId, Occurrences, Processes};
use crate::resolve::{Resolver, stdlib};
use crate::source::find::Guard;

/// From where an import takes its name. One import can be of several kinds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Taken {
    /// From a folder of the project.
    Folder,
    Library,
    /// From a folder that is not ahead of the libraries, so it may get a library after all.
    FolderOrLibrary,
    /// In such a way that a module of that name would win even from the end of `sys.path`: from an
    /// appended folder, as a folder with no `__init__.py`, or by an optional import that now fails.
    Weakly,
    /// By no import, but as the name of a folder above a test.
    ByPytest,
}

#[derive(Clone)]
pub struct TakenNames<'p> {
    resolver: &'p Resolver<'p>,
    names: FxHashMap<Box<str>, BTreeMap<Taken, Claims<'p>>>,
}

/// What a path line for one folder would do to the other imports.
#[derive(Default)]
pub struct LineEffects {
    /// The processes in which it would shadow a module, unless it goes last.
    pub goes_last: Processes,
    /// The imports that it may give a new match wherever it goes: each name, with its importer.
    pub new_matches: Occurrences<(String, ModuleId)>,
}

/// An ordinary absolute import.
struct AbsoluteImport<'p> {
    importer: ModuleId,
    import: &'p Import,
    link: &'p Link,
    name: &'p str,
}

impl<'p> TakenNames<'p> {
    /// Those of the program's ordinary imports.
    pub fn of(analysis: &Analysis<'p>, sys_path: &SysPath<'p>) -> Self {
        let program = analysis.program;
        let mut all = Self { resolver: program.resolver, names: FxHashMap::default() };
        let mut appends_unknown = Processes::default();
        for module in &program.modules {
            let mut changes = module.code.path_changes.iter();
            if changes.any(|it| it.order == PathOrder::Last && it.folder.is_none()) {
                appends_unknown.add(&module.processes);
            }
        }
        for importer in program.ids() {
            let processes = &program[importer].processes;
            let appends_first = appends_first(&program[importer]);
            for (import, link) in program[importer].imports() {
                let Some(name) = import.top_name() else { continue };
                let absolute = AbsoluteImport { importer, import, link, name };
                if !link.found_in.is_empty() {
                    all.add_folders(&absolute, sys_path, processes, &appends_first);
                    all.add_if_may_be_library(&absolute, analysis, sys_path);
                } else if !stdlib::has(name) {
                    all.add_library(&absolute, sys_path, processes, &appends_unknown);
                }
            }
        }
        all
    }

    pub fn add(&mut self, name: &str, taken: Taken, claim: Claim<'p>) {
        self.names.entry(name.into()).or_default().entry(taken).or_default().add(claim);
    }

    fn add_import(
        &mut self,
        absolute: &AbsoluteImport,
        taken: Taken,
        folder: &'p Path,
        processes: Processes,
    ) {
        if !processes.is_empty() {
            let cause = Some(Cause::Import(absolute.importer));
            self.add(absolute.name, taken, Claim { folder, cause, processes });
        }
    }

    fn add_library(
        &mut self,
        absolute: &AbsoluteImport,
        sys_path: &SysPath,
        processes: &Processes,
        appends_unknown: &Processes,
    ) {
        let library = Path::new(LIBRARY);
        self.add_import(absolute, Taken::Library, library, processes.clone());
        // With no such library, `import p` gets a mere folder `p`, if one is on `sys.path`.
        let may_get_folder =
            sys_path.shadows(absolute.name, library, Rank::Namespace, processes).next().is_some();
        let weakly = match may_get_folder || absolute.import.guard != Guard::None {
            true => processes.clone(),
            false => processes.and(appends_unknown),
        };
        self.add_import(absolute, Taken::Weakly, library, weakly);
    }

    fn add_folders(
        &mut self,
        absolute: &AbsoluteImport<'p>,
        sys_path: &SysPath<'p>,
        processes: &Processes,
        appends_first: &Processes,
    ) {
        let AbsoluteImport { import, link, name, .. } = *absolute;
        // `import a` alone can get a folder `a` of data, if it runs before the load that provides `a`.
        let likeliest = &link.found_in[0];
        if import.steps().len() == 1 && !likeliest.is_sure {
            let mut shadows =
                sys_path.shadows(name, &likeliest.folder.path, Rank::Namespace, processes);
            if let Some((_, other)) = shadows.find(|(rank, _)| *rank == Rank::Namespace) {
                self.add_import(absolute, Taken::Weakly, other.folder, processes.clone());
            }
        }
        for found in &link.found_in {
            let folder = found.folder.path.as_path();
            self.add_import(absolute, Taken::Folder, folder, processes.clone());
            if holding(self.resolver, folder, name) == Some(Holding::Namespace) {
                self.add_import(absolute, Taken::Weakly, folder, processes.clone());
            }
            for (_, appending) in
                sys_path.ranks(folder).filter(|(rank, _)| **rank == Rank::Appended)
            {
                let mut processes = sys_path.unless_sure(folder, &processes.and(appending));
                if found.is_sure {
                    processes = processes.without(appends_first);
                }
                self.add_import(absolute, Taken::Weakly, folder, processes);
            }
        }
    }

    /// `import yaml` may get a library, though the project has a `yaml.py` that it would find too.
    fn add_if_may_be_library(
        &mut self,
        absolute: &AbsoluteImport<'p>,
        analysis: &Analysis,
        sys_path: &SysPath,
    ) {
        let AbsoluteImport { importer, import, link, .. } = *absolute;
        let (program, module) = (analysis.program, &analysis.program[importer]);
        let Some(&file) = link.runs.first() else { return };
        if module.imports_own_package(import)
            || program[file].unit.may_be_installed
            || analysis.run_order.has_run(importer, import.at, file, RunKind::AsLinked)
        {
            return;
        }
        let mut processes = module.processes.clone();
        for (rank, ahead) in link.found_in.iter().flat_map(|it| sys_path.ranks(&it.folder.path)) {
            if *rank < Rank::Appended {
                processes = processes.without(ahead);
            }
        }
        if processes.is_empty() {
            return;
        }
        for found in &link.found_in {
            self.add_import(
                absolute,
                Taken::FolderOrLibrary,
                &found.folder.path,
                processes.clone(),
            );
        }
        if import.guard != Guard::None {
            self.add_import(absolute, Taken::Weakly, LIBRARY.as_ref(), processes.clone());
        }
        // `import yaml` and then `from FooFinder import yaml as mine` suggests two modules.
        let mut loads = module.imports().filter(|(it, _)| it.search().is_some());
        let own_load = loads.find(|(_, link)| link.runs.contains(&file));
        if own_load.is_some_and(|(load, _)| load.at > import.at) && !program[file].is_package() {
            self.add_import(absolute, Taken::Library, LIBRARY.as_ref(), processes);
        }
    }

    /// An import that takes `name` from elsewhere, and so may have put it into `sys.modules`.
    pub fn elsewhere<'t>(
        &'t self,
        name: &str,
        folder: &'t Path,
        within: &Processes,
    ) -> Option<&'t Claim<'p>> {
        self.names
            .get(name)?
            .values()
            .find_map(|claims| claims.others(folder, within.clone()).next())
    }

    /// What a path line for `folder` would do in these processes.
    pub fn line_effects(&self, folder: &Path, within: &Processes) -> LineEffects {
        let mut effects = LineEffects::default();
        for (name, held) in holdings(self.resolver, folder) {
            let is_module = held == Holding::Module;
            // The standard library imports more of itself than the program shows.
            if is_module && stdlib::has(&name) {
                effects.goes_last = within.clone();
            }
            for (taken, claims) in self.names.get(&*name).into_iter().flatten() {
                match taken {
                    Taken::Folder => _ = effects.goes_last.add(&claims.with_others(folder, within)),
                    Taken::Library if is_module => {
                        _ = effects.goes_last.add(&claims.with_others(folder, within))
                    }
                    Taken::FolderOrLibrary => {
                        _ = effects.goes_last.add(&claims.with_own(folder, within))
                    }
                    Taken::Weakly if is_module => {
                        for claim in claims.others(folder, within.clone()) {
                            if let Some(Cause::Import(user)) = claim.cause {
                                effects.new_matches.add((name.clone(), user), &claim.processes);
                            }
                        }
                    }
                    Taken::Library | Taken::Weakly | Taken::ByPytest => {}
                }
            }
        }
        effects
    }
}

/// The process of a script that has made all its changes to `sys.path` before any path line can run.
fn appends_first(module: &Module) -> Processes {
    let first = module.imports().find(|(_, link)| link.modules().next().is_some());
    match first.is_some_and(|(import, _)| module.code.changes_path_only_above(import.at)) {
        true => module.starts.own_process.clone(),
        false => Processes::default(),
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
        ("X.py: | b.py: | a/z.py: FOO import X\ntry: import b\nexcept: pass", "could get /p/b"),
        ("X.py: | b.py: | a/b/data.txt: | a/z.py: import b\nFOO import X", "could get /p/b"),
    ]);
}

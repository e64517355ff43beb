//! The names and the folders on `sys.path` that the program has, whichever loads are converted.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::claims::Claim;
use super::meanings::{Meanings, Way};
use super::second_names::Cause;
use crate::plain::code::{Import, PathOrder};
use crate::plain::path_finder::{Holding, holding};
use crate::plain::program::{Link, Module, ModuleId, Processes, Program};
use crate::project::layout::FolderKind;
use crate::resolve::stdlib;

#[derive(Default)]
pub struct FixedNames<'p> {
    pub meanings: Meanings<'p>,
    /// For each outermost package or module, the folders from which something names it.
    pub(super) outermost: FxHashMap<&'p Path, Vec<Claim<'p>>>,
    /// For each folder, the processes in which Python puts it first on `sys.path`.
    first: FxHashMap<&'p Path, Processes>,
    /// For each folder, the processes in which it is on `sys.path` ahead of the libraries.
    ahead: FxHashMap<&'p Path, Processes>,
    /// For each folder, the processes with an import that finds a name there, but may get a library.
    pub doubtful: FxHashMap<&'p Path, Processes>,
    /// By its first step, each import that even a folder at the end of `sys.path` could take over.
    pub(super) fragile: FxHashMap<&'p str, Vec<FragileImport<'p>>>,
}

pub(super) struct FragileImport<'p> {
    pub importer: ModuleId,
    /// Where it finds its first step, if that is known.
    pub folder: Option<&'p Path>,
    pub processes: Processes,
    /// It takes a mere folder, which loses to any module. Otherwise its folder is appended.
    pub takes_namespace: bool,
}

/// For each folder that some file appends to `sys.path`, the processes in which it does. `None`
/// stands for the folders that cannot be worked out.
type Appended<'p> = FxHashMap<Option<&'p Path>, Processes>;

impl<'p> FixedNames<'p> {
    pub fn new(program: &'p Program<'p>) -> Self {
        let mut names = Self::default();
        let appended = names.add_folders(program);
        for id in program.ids() {
            for (import, link) in program[id].imports() {
                names.add_import(program, id, import, link);
                names.add_if_doubtful(program, id, import, link);
                names.add_if_fragile(program, id, import, link, &appended);
            }
        }
        for id in program.ids() {
            names.add_start(program, id);
        }
        names
    }

    /// The folders from which something names an outermost package or module already, each once.
    pub(super) fn known_folders(&self, stem: &Path) -> Vec<&'p Path> {
        let mut folders = Vec::new();
        for claim in self.outermost.get(stem).into_iter().flatten() {
            if !folders.contains(&claim.folder) {
                folders.push(claim.folder);
            }
        }
        folders
    }

    /// Whether a module lies in a package, or something names it from a folder further up.
    pub fn has_dotted_name(&self, module: &Module) -> bool {
        let known = self.known_folders(&module.outermost.stem);
        !module.is_outermost() || known.iter().any(|&folder| folder != module.outermost.holder())
    }

    /// The processes among `within` in which Python does not put `folder` first on `sys.path`.
    pub(super) fn unless_first(&self, folder: &Path, within: &Processes) -> Processes {
        self.first.get(folder).map_or_else(|| within.clone(), |first| within.without(first))
    }

    fn add_folders(&mut self, program: &'p Program<'p>) -> Appended<'p> {
        let (mut on_path, mut appended) = (BTreeMap::<_, Processes>::new(), Appended::default());
        for module in &program.modules {
            let mut add = |way: Way, folder: &'p Path, processes: &Processes| {
                on_path.entry((folder, way)).or_default().add(processes);
            };
            let starts = &module.starts;
            if starts.by_path {
                add(Way::InFirstFolder, &module.folder.path, &starts.own_process);
                if !module.is_test() {
                    self.first.entry(&module.folder.path).or_default().add(&starts.own_process);
                }
            }
            if let Some(folder) = &starts.test_folder {
                add(Way::InFirstFolder, &folder.path, &starts.shared_process);
            }
            if starts.by_host {
                add(Way::InFirstFolder, host_folder(module), &starts.shared_process);
                let is_source =
                    program.resolver.layout.of(&module.folder).kind == FolderKind::Source;
                if is_source || !module.outermost.is_package {
                    add(Way::InFirstFolder, &module.folder.path, &starts.shared_process);
                }
            }
            for change in &module.code.path_changes {
                if change.order == PathOrder::Last {
                    appended.entry(change.folder.as_deref()).or_default().add(&module.processes);
                }
                let is_first = change.order == PathOrder::First;
                let way = if is_first { Way::InFirstFolder } else { Way::InLaterFolder };
                change.folder.iter().for_each(|folder| add(way, folder, &module.processes));
            }
            for folder in &module.settings.src {
                add(Way::InDeclaredFolder, folder, &module.processes);
            }
        }
        for ((folder, way), processes) in on_path {
            self.meanings.add_folder(program.resolver, way, folder, &processes);
            // A folder that is appended may have been put there so as to hide no library.
            let ahead = match appended.get(&Some(folder)) {
                Some(appending) if way == Way::InLaterFolder => processes.without(appending),
                _ => processes,
            };
            self.ahead.entry(folder).or_default().add(&ahead);
        }
        appended
    }

    fn add_import(
        &mut self,
        program: &'p Program<'p>,
        importer: ModuleId,
        import: &'p Import,
        link: &'p Link,
    ) {
        let Some(name) = import.top_name() else { return };
        let processes = &program[importer].processes;
        let claim = |folder| Claim {
            folder,
            cause: Some(Cause::Import(importer)),
            processes: processes.clone(),
        };
        if link.found_in.is_empty() && !stdlib::has(name) {
            self.meanings.add(Way::Library, name, claim(Path::new("")));
        }
        // `import a` alone can get a mere folder, if it runs before the load that provides `a`.
        if let [found, ..] = &link.found_in[..]
            && import.steps().len() == 1
            && !found.is_sure
            && let Some(folders) = self.meanings.get(Way::Namespace, name)
            && let Some(rival) = folders.rival(&found.folder.path, processes)
        {
            self.meanings.add(Way::Imported, name, claim(rival.folder));
        }
        for found in &link.found_in {
            let folder = found.folder.path.as_path();
            self.meanings.add(Way::Imported, name, claim(folder));
            let Some(&first) = found.modules.first() else { continue };
            let stem = &program[first].outermost.stem;
            if stem.starts_with(folder.join(name)) {
                self.outermost.entry(stem).or_default().push(claim(folder));
            }
        }
    }

    /// An import that finds a file in a folder which is not ahead of the libraries may get a library.
    fn add_if_doubtful(
        &mut self,
        program: &'p Program<'p>,
        importer: ModuleId,
        import: &'p Import,
        link: &'p Link,
    ) {
        let module = &program[importer];
        let (Some(name), Some(&first)) = (import.top_name(), link.runs.first()) else { return };
        if module.imports_own_package(import) || program[first].outermost.installed_from.is_some() {
            return;
        }
        let mut processes = module.processes.clone();
        for ahead in link.found_in.iter().filter_map(|it| self.ahead.get(&*it.folder.path)) {
            processes = processes.without(ahead);
        }
        if processes.is_empty() {
            return;
        }
        let mut loads = module.imports().filter(|(it, _)| it.search().is_some());
        let own_load = loads.find(|(_, link)| link.runs.contains(&first)).map(|(it, _)| it);
        if own_load.is_some_and(|load| load.at < import.at && load.is_unconditional) {
            return;
        }
        for found in &link.found_in {
            self.doubtful.entry(&found.folder.path).or_default().add(&processes);
        }
        // `import yaml` and then `from FooFinder import yaml as mine` suggests two modules.
        if own_load.is_some_and(|load| load.at > import.at) && !program[first].is_package() {
            let claim =
                Claim { folder: Path::new(""), cause: Some(Cause::Import(importer)), processes };
            self.meanings.add(Way::Library, name, claim);
        }
    }

    fn add_if_fragile(
        &mut self,
        program: &'p Program<'p>,
        importer: ModuleId,
        import: &'p Import,
        link: &'p Link,
        appended: &Appended,
    ) {
        let Some(name) = import.top_name().filter(|name| !stdlib::has(name)) else { return };
        let processes = &program[importer].processes;
        let folders = link.found_in.iter().map(|found| Some(found.folder.path.as_path()));
        for folder in folders.chain(link.found_in.is_empty().then_some(None)) {
            let held = folder.and_then(|folder| holding(program.resolver, folder, name));
            let takes_namespace = held == Some(Holding::Namespace);
            let processes = match (appended.get(&folder), folder) {
                _ if takes_namespace => processes.clone(),
                (Some(appending), Some(folder)) => {
                    self.unless_first(folder, &processes.and(appending))
                }
                (Some(appending), None) => processes.and(appending),
                (None, _) => continue,
            };
            let import = FragileImport { importer, folder, processes, takes_namespace };
            self.fragile.entry(name).or_default().push(import);
        }
    }

    /// Records the name under which pytest or a host imports a module.
    fn add_start(&mut self, program: &'p Program<'p>, id: ModuleId) {
        let module = &program[id];
        let processes = &module.starts.shared_process;
        let claims =
            self.outermost.get(module.outermost.stem.as_path()).map_or(&[][..], Vec::as_slice);
        let folder = match &module.starts.test_folder {
            Some(folder) if folder.path.starts_with(&module.outermost.stem) => return,
            // Above a stray `__init__.py`, pytest's longer name matters only if it runs real code.
            Some(folder) if folder.path != module.outermost.holder() => {
                let has_code = |&package: &ModuleId| !program.is_empty(package);
                if !(module.code.has_relative_import() || module.packages.iter().any(has_code)) {
                    return;
                }
                &folder.path
            }
            Some(folder) => folder.path.as_path(),
            None if module.starts.by_host && module.outermost.is_package => {
                // The imports of the host's own process show best how it names the package.
                if claims.iter().rev().any(|claim| claim.processes.meets(processes)) {
                    return;
                }
                let known = claims.first().map(|claim| claim.folder);
                given_folder(module).or(known).unwrap_or(module.outermost.holder())
            }
            None => return,
        };
        let claim = Claim { folder, cause: Some(Cause::Start(id)), processes: processes.clone() };
        self.outermost.entry(&module.outermost.stem).or_default().push(claim);
    }
}

/// The folder from which `--src`, a wheel or the build names a module.
pub(super) fn given_folder(module: &Module) -> Option<&Path> {
    let mut above = module.outermost.holder().ancestors();
    let declared = above.find(|folder| module.declares(folder));
    declared.or(module.outermost.installed_from.as_deref())
}

/// The folder that a host is likely to have on `sys.path` when it imports a module.
pub fn host_folder(module: &Module) -> &Path {
    given_folder(module).unwrap_or(module.outermost.holder())
}

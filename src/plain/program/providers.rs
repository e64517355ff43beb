//! A provider: a folder in which an import can find its first step, thanks to another file of its
//! process. That file is started there, puts the folder on `sys.path`, or loads a module from it.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::module::{Link, Module, ModuleId};
use super::processes::Processes;
use crate::plain::code::{Import, PathOrder};
use crate::plain::dotted_name::{bare_name, stem};
use crate::plain::path_finder::names_in;
use crate::project::tree::Folder;
use crate::resolve::Resolver;

/// For each name, the folders that hold it, each with the processes in which it provides the name.
type ByName = FxHashMap<String, Vec<(Arc<Folder>, Processes)>>;
type ByFolder<'m> = FxHashMap<&'m Path, Processes>;

pub struct Providers {
    /// The folders that Python or pytest puts first.
    started: ByName,
    /// Those that some file puts before them.
    inserted: ByName,
    /// Those that come later on `sys.path`.
    later: ByName,
    /// Those of the names that loads register.
    loaded: ByName,
    /// The processes of each folder in `started`.
    starts_in: FxHashMap<Box<Path>, Processes>,
}

impl Providers {
    pub fn new(resolver: &Resolver, modules: &[Module]) -> Self {
        let [mut started, mut inserted, mut later] = [(); 3].map(|()| ByFolder::default());
        let mut loaded = FxHashMap::<ModuleId, Processes>::default();
        for module in modules {
            let starts = &module.starts;
            if starts.by_path {
                started.entry(&module.folder.path).or_default().add(&starts.own_process);
            }
            if let Some(folder) = &starts.test_folder {
                started.entry(&folder.path).or_default().add(&starts.shared_process);
            }
            for change in &module.code.path_changes {
                let Some(folder) = &change.folder else { continue };
                let kind =
                    if change.order == PathOrder::First { &mut inserted } else { &mut later };
                kind.entry(folder).or_default().add(&module.processes);
            }
            let loads = module.imports().filter(|(import, _)| import.search().is_some());
            for &target in loads.flat_map(|(_, link)| &link.runs) {
                loaded.entry(target).or_default().add(&module.processes);
            }
        }
        let mut registered = ByName::default();
        for (target, processes) in loaded {
            let path = &modules[target].path;
            let folder = resolver.tree().holder(&stem(path));
            registered.entry(bare_name(path)).or_default().push((folder, processes));
        }
        Self {
            started: by_name(resolver, &started),
            inserted: by_name(resolver, &inserted),
            later: by_name(resolver, &later),
            loaded: registered,
            starts_in: started.into_iter().map(|(folder, it)| (folder.into(), it)).collect(),
        }
    }

    /// The providers for one import, in the order of their paths. If a folder is sure to serve the
    /// import, only those count that can come before it on `sys.path`.
    pub fn of(&self, module: &Module, import: &Import, link: &Link) -> Vec<Arc<Folder>> {
        let Some(name) = import.top_name() else { return Vec::new() };
        if !link.found_in.is_empty() && module.imports_own_package(import) {
            return Vec::new();
        }
        let is_first = |folder: &Folder| {
            self.starts_in.get(&*folder.path).is_some_and(|it| it.covers(&module.processes))
        };
        let kinds = match link.found_in.iter().find(|found| found.is_sure && !link.is_broken) {
            Some(sure) if is_first(&sure.folder) => vec![&self.inserted],
            Some(_) => vec![&self.inserted, &self.started, &self.later],
            None => vec![&self.inserted, &self.started, &self.later, &self.loaded],
        };
        let mut folders = Vec::new();
        for (folder, processes) in kinds.into_iter().filter_map(|kind| kind.get(name)).flatten() {
            if processes.meets(&module.processes) {
                folders.push(folder.clone());
            }
        }
        folders.sort_by(|a, b| a.path.cmp(&b.path));
        folders
    }
}

fn by_name(resolver: &Resolver, folders: &ByFolder) -> ByName {
    let mut by_name = ByName::default();
    for (folder, processes) in folders {
        for name in names_in(resolver, folder) {
            let folder = resolver.tree().folder(folder);
            by_name.entry(name).or_default().push((folder, processes.clone()));
        }
    }
    by_name
}

//! How each file comes to run, and so the processes in which it does.
//!
//! Each script starts a process of its own, and all tests share one. A file that nothing else leads
//! to must be run by a host, so it starts one too. A host that imports one package of a folder is
//! likely to import the others, as Django does, so those share a process.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::components::strongly_connected;
use super::module::{Module, ModuleId, Starts};
use super::processes::Processes;
use crate::project::layout::has_identifier_name;
use crate::project::tree::{Folder, INIT};

pub fn assign(modules: &mut [Module], ids: &FxHashMap<PathBuf, ModuleId>) {
    let is_imported = find_imported(modules);
    let mut numbers = Numbers::default();
    let tests = numbers.next();
    for (module, is_imported) in modules.iter_mut().zip(is_imported) {
        module.starts.is_imported = is_imported;
        let mut starts =
            Starts { by_path: is_run_by_path(module), is_imported, ..Starts::default() };
        if starts.by_path {
            starts.own_process = numbers.next();
        }
        if module.is_test() {
            let is_package = |it: &Folder| it.get(INIT).is_some() && has_identifier_name(it);
            starts.test_folder = module.folder.upward().find(|it| !is_package(it)).cloned();
            starts.shared_process = tests.clone();
        }
        module.starts = starts;
        // A call at the top level, as in Django's `admin.py`, does not rule out a host.
        let may_be_no_script =
            !(is_imported || module.code.is_declared_script() || module.is_package());
        let is_member = module.unit.is_package && !module.is_test();
        if is_member && (module.unit.may_be_installed || may_be_no_script) {
            numbers.start_by_host(module);
        }
    }

    let edges = Vec::from_iter((0..modules.len()).map(|id| leads_to(modules, ids, id)));
    let mut processes = Vec::from_iter(modules.iter().map(|module| {
        let mut started = module.starts.own_process.clone();
        started.add(&module.starts.shared_process);
        started
    }));
    // Importers come before what they import.
    for cycle in strongly_connected(&edges).into_iter().rev() {
        let mut all = Processes::default();
        cycle.iter().for_each(|&id| _ = all.add(&processes[id]));
        if all.is_empty() {
            for &id in &cycle {
                numbers.start_by_host(&mut modules[id]);
                all.add(&modules[id].starts.shared_process);
            }
        }
        cycle.iter().for_each(|&id| processes[id] = Processes::default());
        all.compress();
        for &id in &cycle {
            modules[id].processes = all.clone();
            edges[id].iter().for_each(|&other| _ = processes[other].add(&all));
        }
    }
}

#[derive(Default)]
struct Numbers {
    count: u32,
    /// The process of the packages in each folder.
    hosts: FxHashMap<PathBuf, Processes>,
}

impl Numbers {
    fn next(&mut self) -> Processes {
        self.count += 1;
        Processes::one(self.count)
    }

    fn start_by_host(&mut self, module: &mut Module) {
        let own = self.next();
        let folder: &Path = module.unit.holder();
        module.starts.by_host = true;
        module.starts.shared_process = match module.unit.is_package {
            true => self.hosts.entry(folder.into()).or_insert(own).clone(),
            false => own,
        };
    }
}

fn is_run_by_path(module: &Module) -> bool {
    let code = &module.code;
    if code.needs_package || (module.unit.may_be_installed && !module.is_surely_script()) {
        return false;
    }
    match module.is_test() {
        true => code.is_declared_script() || code.has_top_level_action,
        false => module.is_script(),
    }
}

fn find_imported(modules: &[Module]) -> Vec<bool> {
    let mut is_imported = vec![false; modules.len()];
    for (id, module) in modules.iter().enumerate() {
        let others = module.imports().flat_map(|(_, link)| link.modules());
        others.filter(|&other| other != id).for_each(|other| is_imported[other] = true);
    }
    is_imported
}

/// The modules that may run because this one does. A load counts as the ordinary import that it may
/// become, with the packages on its way.
fn leads_to(modules: &[Module], ids: &FxHashMap<PathBuf, ModuleId>, id: ModuleId) -> Vec<ModuleId> {
    let module = &modules[id];
    let mut others = Vec::new();
    for (_, link) in module.imports() {
        for other in link.modules().chain(link.bound_module()) {
            others.extend(modules[other].packages.iter().copied().chain([other]));
        }
    }
    if !module.starts.by_path || module.starts.by_host || module.is_test() {
        others.extend(&module.packages);
    }
    // pytest runs each `__init__.py` on the way to a test, also a stray one.
    if let Some(top) = &module.starts.test_folder {
        let folders = module.folder.upward().take_while(|folder| folder.path != top.path);
        others.extend(folders.filter_map(|folder| ids.get(&folder.join(INIT))));
    }
    others.sort_unstable();
    others.dedup();
    others
}

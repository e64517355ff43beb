//! The names that the modules have, before the conversions and with them.

use std::path::Path;

use super::taken::{Taken, TakenNames};
use crate::plain::analysis::Analysis;
use crate::plain::conversion::Conversions;
use crate::program::dotted_name::{DottedName, bare_name};
use crate::program::sys_path::{Cause, Claim, Claims, PathEntry, Rank, SysPath};
use crate::program::{Module, ModuleId, Program};

#[derive(Clone)]
pub struct ModuleNames<'p> {
    pub sys_path: SysPath<'p>,
    pub(super) taken: TakenNames<'p>,
    /// For each unit, the folders from which something names it.
    import_folders: Vec<Claims<'p>>,
}

impl<'p> ModuleNames<'p> {
    /// The names that ordinary imports, pytest and hosts give, whichever loads are converted.
    pub fn before(analysis: &Analysis<'p>) -> Self {
        let program = analysis.program;
        let sys_path = SysPath::of(program.resolver, &program.modules);
        let taken = TakenNames::of(analysis, &sys_path);
        let mut names =
            Self { sys_path, taken, import_folders: vec![Claims::default(); program.ids().len()] };
        program.ids().for_each(|id| names.add_ordinary_imports(program, id));
        program.ids().for_each(|id| names.add_start(program, id));
        names
    }

    /// These names, and what the conversions, their path lines and the loads that stay add to them.
    pub fn with(&self, analysis: &Analysis<'p>, conversions: &Conversions<'p>) -> Self {
        let (mut names, program) = (self.clone(), analysis.program);
        let absolute = || conversions.iter().flatten().filter(|it| it.needs_folder());
        names.sys_path.extend(absolute().map(|it| PathEntry {
            folder: it.folder,
            rank: Rank::Second,
            processes: &it.importer.processes,
            is_sure: false,
        }));
        for conversion in absolute() {
            let cause = Some(Cause::Import(conversion.load.importer));
            let claim = Claim {
                folder: conversion.folder,
                cause,
                processes: conversion.importer.processes.clone(),
            };
            names.taken.add(&conversion.top_name(), Taken::Folder, claim.clone());
            names.import_folders[conversion.target.unit.id].add(claim);
        }
        for load in
            analysis.loads.iter().filter(|it| conversions[it.id].is_err() && it.import.can_run())
        {
            for target in load.targets().map(|id| &program[id]) {
                let processes = program[load.importer].processes.clone();
                let claim = Claim { folder: target.holder(), cause: None, processes };
                names.sys_path.add_loaded(&bare_name(&target.path), claim);
            }
        }
        names
    }

    /// The folders from which something names the unit of a module.
    pub fn import_folders(&self, module: &Module) -> &Claims<'p> {
        &self.import_folders[module.unit.id]
    }

    fn add_ordinary_imports(&mut self, program: &'p Program<'p>, id: ModuleId) {
        let (module, cause) = (&program[id], Some(Cause::Import(id)));
        for (import, link) in module.imports() {
            for found in &link.found_in {
                let (Some(name), Some(&first)) = (import.top_name(), found.modules.first()) else {
                    continue;
                };
                let (folder, unit) = (found.folder.path.as_path(), &program[first].unit);
                let claim = Claim { folder, cause, processes: module.processes.clone() };
                if unit.stem.starts_with(folder.join(name)) {
                    self.import_folders[unit.id].add(claim.clone());
                }
                // If `backend/shop/urls.py` says `import billing`, then `shop` starts at `backend` too.
                let is_beside = module.unit.is_package
                    && module.unit.holder() == folder
                    && unit.id != module.unit.id;
                if is_beside && !module.surely_has_on_path(folder, import.at) {
                    self.import_folders[module.unit.id].add(claim);
                }
            }
        }
    }

    /// Adds the names under which pytest or a host imports a module.
    fn add_start(&mut self, program: &'p Program<'p>, id: ModuleId) {
        let module = &program[id];
        let claim = |folder| Claim {
            folder,
            cause: Some(Cause::Start(id)),
            processes: module.starts.shared_process.clone(),
        };
        if module.is_test() {
            // In its importlib mode, pytest registers the folders above a test, from wherever it starts.
            let root = &module.settings.import_root;
            for folder in
                module.folder.path.ancestors().take_while(|it| it.starts_with(root) && it != root)
            {
                let (name, holder) =
                    (folder.file_name().unwrap_or_default(), folder.parent().unwrap_or(folder));
                self.taken.add(&name.to_string_lossy(), Taken::ByPytest, claim(holder));
            }
        }
        let Some(folder) = self.start_folder(program, module) else { return };
        // The first step of the module's name is in `sys.modules` before the module runs.
        if let Some(name) = DottedName::from(folder, &module.path) {
            self.taken.add(&name.steps[0], Taken::Folder, claim(folder));
        }
        self.import_folders[module.unit.id].add(claim(folder));
    }

    /// The folder from which pytest or a host names a module, unless that adds nothing.
    fn start_folder(&self, program: &Program, module: &'p Module) -> Option<&'p Path> {
        match &module.starts.test_folder {
            Some(folder) if folder.path.starts_with(&module.unit.stem) => None,
            // Above a stray `__init__.py`, pytest's longer name matters only if it runs real code.
            Some(folder) if folder.path != module.unit.holder() => {
                let has_code = |&package: &ModuleId| !program.is_empty(package);
                (module.code.has_relative_import() || module.packages.iter().any(has_code))
                    .then_some(&folder.path)
            }
            Some(folder) => Some(&folder.path),
            None if module.starts.by_host && module.unit.is_package => {
                // The imports of the host's own process show best how it names the package.
                let claims = self.import_folders(module).all();
                if claims
                    .iter()
                    .rev()
                    .any(|claim| claim.processes.meets(&module.starts.shared_process))
                {
                    return None;
                }
                let known = claims.first().map(|claim| claim.folder);
                Some(module.declared_folder().or(known).unwrap_or(module.unit.holder()))
            }
            None => None,
        }
    }
}

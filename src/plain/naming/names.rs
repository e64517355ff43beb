//! The names that the modules have, before the conversions and with them.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::second_names::SecondNames;
use super::taken::{Taken, TakenNames};
use crate::plain::conversion::Conversions;
use crate::program::dotted_name::{DottedName, bare_name};
use crate::program::sys_path::{Cause, Claim, Claims, PathEntry, Rank, SysPath};
use crate::program::{Analysis, Load, Module, ModuleId, Processes, Program};

pub struct ModuleNames<'p> {
    pub sys_path: Arc<SysPath<'p>>,
    pub(super) taken: Arc<TakenNames<'p>>,
    import_folders: ImportFolders<'p>,
}

/// For each outermost package or module, the folders from which something names it.
type ImportFolders<'p> = FxHashMap<&'p Path, Claims<'p>>;

impl<'p> ModuleNames<'p> {
    /// Those that ordinary imports, pytest and hosts give, whichever loads are converted.
    pub fn before(analysis: &Analysis<'p>) -> Self {
        let program = analysis.program;
        let sys_path = SysPath::of(program.resolver, &program.modules);
        let mut taken = TakenNames::of(analysis, &sys_path);
        let mut import_folders = ImportFolders::default();
        program.ids().for_each(|id| add_ordinary_imports(&mut import_folders, program, id));
        for id in program.ids() {
            let stem = program[id].outermost.stem.as_path();
            let Some(claim) = start_claim(program, id, import_folders.get(stem)) else { continue };
            // The first step of that name is in `sys.modules` before the module runs.
            if let Some(name) = DottedName::from(claim.folder, &program[id].path) {
                taken.add(&name.steps[0], Taken::Folder, claim.clone());
            }
            import_folders.entry(stem).or_default().add(claim);
        }
        Self { sys_path: sys_path.into(), taken: taken.into(), import_folders }
    }

    /// These, and what the conversions, their path lines and the loads that stay add to them.
    pub fn with(
        &self,
        analysis: &Analysis<'p>,
        conversions: &Conversions<'p>,
        second_names: &SecondNames,
    ) -> Self {
        let absolute = || conversions.iter().flatten().filter(|it| it.needs_folder());
        let mut sys_path = self.sys_path.with(absolute().map(|it| PathEntry {
            folder: it.folder,
            rank: Rank::Second,
            processes: &it.importer.processes,
            is_sure: false,
        }));
        let (mut taken, mut import_folders) = (self.taken.extended(), self.import_folders.clone());
        let program = analysis.program;
        for (load, conversion) in analysis.loads.iter().zip(conversions) {
            let importer = &program[load.importer];
            // A load outside this run stays for now, and no new import may get its target by mistake.
            if load.import.can_run() && (conversion.is_err() || !importer.is_in_run) {
                for id in load.targets() {
                    let (target, claim) = (&program[id], load_claim(program, load, id));
                    if second_names.registers(load, id) {
                        sys_path.add_loaded(&bare_name(&target.path), claim.clone());
                    }
                    if conversion.is_err()
                        && target.is_outermost()
                        && !second_names.finds_by_dotted_name(load, id)
                    {
                        import_folders.entry(&target.outermost.stem).or_default().add(claim);
                    }
                }
            }
            if let Ok(conversion) = conversion
                && conversion.needs_folder()
            {
                let (cause, processes) =
                    (Some(Cause::Import(load.importer)), importer.processes.clone());
                let claim = Claim { folder: conversion.folder, cause, processes };
                taken.add(&conversion.top_name(), Taken::Folder, claim.clone());
                import_folders.entry(&conversion.target.outermost.stem).or_default().add(claim);
            }
        }
        Self { sys_path: sys_path.into(), taken: taken.into(), import_folders }
    }

    /// The folders from which something names the outermost package around a module.
    pub fn import_folders(&self, module: &Module) -> Option<&Claims<'p>> {
        self.import_folders.get(module.outermost.stem.as_path())
    }

    /// The same folders, each once.
    pub(super) fn known_folders(&self, module: &Module) -> Vec<&'p Path> {
        let mut folders = Vec::new();
        for claim in self.import_folders(module).into_iter().flat_map(Claims::all) {
            if !folders.contains(&claim.folder) {
                folders.push(claim.folder);
            }
        }
        folders
    }

    /// Whether a module lies in a package, or something names it from a folder further up.
    pub fn has_dotted_name(&self, module: &Module) -> bool {
        let known = self.known_folders(module);
        !module.is_outermost() || known.iter().any(|&folder| folder != module.outermost.holder())
    }

    /// The processes among `within` in which a path line for `folder` must go last.
    pub fn must_go_last(&self, folder: &Path, within: &Processes) -> Processes {
        self.taken.shadowed_if_second(folder, within)
    }
}

fn add_ordinary_imports<'p>(
    import_folders: &mut ImportFolders<'p>,
    program: &'p Program<'p>,
    importer: ModuleId,
) {
    let (cause, processes) = (Some(Cause::Import(importer)), &program[importer].processes);
    for (import, link) in program[importer].imports() {
        for found in &link.found_in {
            let (Some(name), Some(&first)) = (import.top_name(), found.modules.first()) else {
                continue;
            };
            let (folder, stem) = (found.folder.path.as_path(), &program[first].outermost.stem);
            if stem.starts_with(folder.join(name)) {
                let claim = Claim { folder, cause, processes: processes.clone() };
                import_folders.entry(stem).or_default().add(claim);
            }
        }
    }
}

/// The folder from which pytest or a host imports a module. `known` are the claims of other imports.
fn start_claim<'p>(
    program: &'p Program<'p>,
    id: ModuleId,
    known: Option<&Claims<'p>>,
) -> Option<Claim<'p>> {
    let module = &program[id];
    let processes = &module.starts.shared_process;
    let claims = known.map_or(&[][..], Claims::all);
    let folder = match &module.starts.test_folder {
        Some(folder) if folder.path.starts_with(&module.outermost.stem) => return None,
        // Above a stray `__init__.py`, pytest's longer name matters only if it runs real code.
        Some(folder) if folder.path != module.outermost.holder() => {
            let has_code = |&package: &ModuleId| !program.is_empty(package);
            if !(module.code.has_relative_import() || module.packages.iter().any(has_code)) {
                return None;
            }
            &folder.path
        }
        Some(folder) => folder.path.as_path(),
        None if module.starts.by_host && module.outermost.is_package => {
            // The imports of the host's own process show best how it names the package.
            if claims.iter().rev().any(|claim| claim.processes.meets(processes)) {
                return None;
            }
            let known = claims.first().map(|claim| claim.folder);
            module.given_folder().or(known).unwrap_or(module.outermost.holder())
        }
        None => return None,
    };
    Some(Claim { folder, cause: Some(Cause::Start(id)), processes: processes.clone() })
}

/// A load runs its targets under their bare names.
fn load_claim<'p>(program: &'p Program<'p>, load: &Load, target: ModuleId) -> Claim<'p> {
    let processes = program[load.importer].processes.clone();
    Claim { folder: program[target].holder(), cause: Some(Cause::Load(load.id)), processes }
}

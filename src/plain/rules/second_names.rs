//! A file that ordinary imports or pytest know by a name that skips its package, or that passes
//! through a link, would run again under its dotted name.
//!
//! Say `pkg/run.py` is a script, and says `import X` for its neighbour. Then no file of that process
//! may get `from pkg import X`.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use crate::plain::conversion::Conversion;
use crate::plain::obstacle::Obstacle;
use crate::program::dotted_name::stem;
use crate::program::sys_path::Cause;
use crate::program::{ModuleId, Occurrences, Processes, Program};

pub struct SecondNames<'p> {
    program: &'p Program<'p>,
    /// By the path of a module without `.py`, or of a folder: what gives it a second name.
    causes: FxHashMap<PathBuf, Occurrences<Cause>>,
}

impl<'p> SecondNames<'p> {
    pub fn new(program: &'p Program<'p>) -> Self {
        let mut causes = FxHashMap::<_, Occurrences<_>>::default();
        let mut add =
            |stem, cause, processes| _ = causes.entry(stem).or_default().add(cause, processes);
        for (id, module) in program.modules.iter().enumerate() {
            for (import, link) in module.imports() {
                for found in &link.found_in {
                    let top = found.folder.join(import.top_name().unwrap_or_default());
                    for other in found.modules.iter().map(|&other| &program[other]) {
                        let own = stem(&other.path);
                        if !own.starts_with(&top) {
                            // The import gets the file through a link.
                            add(own, Cause::Import(id), &module.processes);
                        } else if found.folder.path.starts_with(&other.unit.stem) {
                            add(top.clone(), Cause::Import(id), &module.processes);
                        }
                    }
                }
            }
            // pytest names a test from the first folder above it that has no `__init__.py`.
            if let Some(folder) = &module.starts.test_folder
                && folder.path.starts_with(&module.unit.stem)
                && let Some(top) =
                    stem(&module.path).ancestors().find(|it| it.parent() == Some(&folder.path))
            {
                add(top.into(), Cause::Start(id), &module.starts.shared_process);
            }
        }
        Self { program, causes }
    }

    /// What gives a module a second name in one of these processes.
    pub fn cause(&self, module: ModuleId, within: &Processes) -> Option<Cause> {
        let own = stem(&self.program[module].path);
        own.ancestors().find_map(|stem| self.causes.get(stem)?.find(within)).copied()
    }

    /// Whether the packages around a module have surely started when its code runs.
    pub fn runs_in_packages(&self, id: ModuleId) -> bool {
        let module = &self.program[id];
        // A command that its installed package imports is started through that package.
        let is_command = module.unit.may_be_installed && module.starts.is_imported;
        let runs_by_path = module.starts.by_path && module.is_surely_script() && !is_command;
        module.unit.is_package && !runs_by_path && self.cause(id, &module.processes).is_none()
    }

    /// Whether `package` has surely started when the code of `module` runs.
    pub fn has_started(&self, module: ModuleId, package: ModuleId) -> bool {
        self.program.is_inside(module, package) && self.runs_in_packages(module)
    }

    pub fn check(&self, conversion: &Conversion) -> Result<(), Obstacle> {
        for module in conversion.runs().chain(conversion.load.file()) {
            if let Some(cause) = self.cause(module, &conversion.importer.processes) {
                return Err(Obstacle::runs_twice(self.program, module, cause));
            }
        }
        Ok(())
    }
}

#[test]
fn a_member_that_a_script_imports_as_its_neighbour_keeps_its_load() {
    crate::plain::testing::check(&[(
        "a/__init__.py: | a/X.py: | a/run.py: import X, z\nFOO import a, z\nprint() | z.py: FOO import X",
        "/p/a/run.py knows /p/a/X.py by another name",
    )]);
}

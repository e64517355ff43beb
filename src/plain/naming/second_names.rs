//! A member of a package that runs under its bare name has a second name, and would run again
//! under its dotted one. Say a load that stays runs `pkg/X.py` before `pkg` has started. Then no
//! file of that process may get `from pkg import X`.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::plain::conversion::Conversion;
use crate::plain::obstacle::Obstacle;
use crate::program::dotted_name::{bare_name, stem};
use crate::program::sys_path::Cause;
use crate::program::{Analysis, Load, Module, ModuleId, Occurrences, Processes, Program};

/// The obstacle to an import of `module`, to which `cause` gives another name.
pub(super) fn runs_twice(analysis: &Analysis, module: ModuleId, cause: Cause) -> Obstacle {
    let (program, file) = (analysis.program, analysis.program.show(module));
    let obstacle = match cause {
        Cause::Import(user) => Obstacle::new(
            format!("{} knows {file} by another name, so it could run twice", program.show(user)),
            "import it with FooFinder there too",
        ),
        Cause::Start(start) => Obstacle::new(
            format!(
                "pytest or a host may give {file} another name when it imports {}",
                program.show(start)
            ),
            "move the code that both need into a module that no test runner or host imports",
        ),
        Cause::Load(other) => {
            let place = program.show_load(&analysis.loads[other]);
            let cause = format!("{file} could run twice, because the load at {place} stays");
            Obstacle::following(other, cause)
        }
    };
    obstacle.unless_forced()
}

pub struct SecondNames<'p> {
    program: &'p Program<'p>,
    /// By the path of a module without `.py`, or of a folder: what gives it a second name.
    causes: FxHashMap<PathBuf, Occurrences<Cause>>,
    /// The paths that were marked since [`Self::take_changed`], each with the fewest packages that
    /// have started under its second name.
    changed: FxHashMap<PathBuf, usize>,
    /// For each module, whether it or a folder around it has a second name in any process.
    is_marked: Vec<bool>,
    /// For each module, how many of its packages, from the outermost, have surely started when it runs.
    started: Vec<usize>,
}

impl<'p> SecondNames<'p> {
    pub fn new(program: &'p Program<'p>) -> Self {
        let started = |module: &Module| if runs_without_packages(module) { 0 } else { usize::MAX };
        let mut names = Self {
            program,
            causes: FxHashMap::default(),
            changed: FxHashMap::default(),
            is_marked: vec![false; program.ids().len()],
            started: program.modules.iter().map(started).collect(),
        };
        program.ids().for_each(|id| names.add_ordinary_imports(id));
        names
    }

    fn add_ordinary_imports(&mut self, user: ModuleId) {
        let (program, module) = (self.program, &self.program[user]);
        let cause = Cause::Import(user);
        for (import, link) in module.imports() {
            let Some(name) = import.top_name() else { continue };
            for found in &link.found_in {
                let top = found.folder.join(name);
                for other in found.modules.iter().map(|&id| &program[id]) {
                    let own = stem(&other.path);
                    if !own.starts_with(&top) {
                        // The import gets the file through a link.
                        self.mark(&own, cause, &module.processes, 0);
                    } else if found.folder.path.starts_with(&other.outermost.stem) {
                        self.mark(&top, cause, &module.processes, 0);
                    }
                }
            }
        }
        // pytest names a test from the first folder above it that has no `__init__.py`.
        if let Some(folder) = &module.starts.test_folder
            && folder.path.starts_with(&module.outermost.stem)
            && let Some(top) =
                stem(&module.path).ancestors().find(|it| it.parent() == Some(&folder.path))
        {
            self.mark(top, Cause::Start(user), &module.starts.shared_process, 0);
        }
    }

    /// Gives a second name to the module or the folder at `stem`, under which only `started` of its
    /// packages have run.
    pub fn mark(&mut self, stem: &Path, cause: Cause, processes: &Processes, started: usize) {
        let is_new = self.causes.entry(stem.into()).or_default().add(cause, processes);
        let first = self.program.at_or_below(stem).next();
        if is_new || first.is_some_and(|first| started < self.started[first]) {
            let lowest = self.changed.entry(stem.into()).or_insert(started);
            *lowest = started.min(*lowest);
        }
    }

    /// Applies the marks since the last call. Returns each module that got a second name from them,
    /// with the processes in which it has one.
    pub fn take_changed(&mut self) -> Vec<(ModuleId, Processes)> {
        let mut modules = Vec::new();
        for (stem, started) in std::mem::take(&mut self.changed) {
            for id in self.program.at_or_below(&stem) {
                self.is_marked[id] = true;
                self.started[id] = started.min(self.started[id]);
                modules.push((id, self.causes[&stem].processes().clone()));
            }
        }
        modules.sort_by_key(|(id, _)| *id);
        modules
    }

    /// What gives a module a second name in one of these processes.
    pub fn cause(&self, module: ModuleId, within: &Processes) -> Option<Cause> {
        if !self.is_marked[module] {
            return None;
        }
        let own = stem(&self.program[module].path);
        own.ancestors().find_map(|stem| self.causes.get(stem)?.find(within)).copied()
    }

    pub fn is_marked(&self, module: ModuleId) -> bool {
        self.is_marked[module]
    }

    /// Whether `package` has surely started when the code of `module` runs.
    pub fn has_started(&self, module: ModuleId, package: ModuleId) -> bool {
        self.program.is_inside(module, package)
            && self.program[package].packages.len() < self.started[module]
    }

    /// Whether a load makes its target a member of a package that has started, so that an import
    /// by the dotted name gets the same module.
    pub fn joins_package(&self, load: &Load, target: ModuleId) -> bool {
        self.program.parent_package(target).is_some_and(|package| {
            let is_reference =
                load.reference() == Some(package) && self.program[package].is_outermost();
            is_reference || self.has_started(load.importer, package)
        })
    }

    /// Whether a load of `pkg/X.py` is sure to give the same module as `import pkg.X`. For a
    /// subpackage, that must hold for the modules in it too.
    pub fn finds_by_dotted_name(&self, load: &Load, target: ModuleId) -> bool {
        // A file that no run rewrites may have a loader from before format 3, which knows no members.
        let knows_members = self.program[load.importer].is_rewritable && load.search.key.is_some();
        match self.program[target].is_package() {
            // The modules of a subpackage that a load has run get two names.
            true => self.has_started(load.importer, target),
            false => knows_members && self.joins_package(load, target),
        }
    }

    /// Whether a load may put `target` into `sys.modules` under its bare name. It does not if a
    /// package around it has that name and has run, as with `app` and `app/app.py`.
    pub fn registers(&self, load: &Load, target: ModuleId) -> bool {
        let Some(&top) = self.program[target].packages.first() else { return true };
        let is_namesake =
            bare_name(&self.program[top].path) == bare_name(&self.program[target].path);
        !(is_namesake && (load.reference() == Some(top) || self.has_started(load.importer, top)))
    }

    /// Records that a load stays.
    pub fn keep(&mut self, load: &Load) {
        let program = self.program;
        for target in load.targets() {
            if !(program[target].is_outermost() || self.finds_by_dotted_name(load, target)) {
                let packages = program[target].packages.iter();
                let started =
                    packages.take_while(|&&it| self.has_started(load.importer, it)).count();
                let processes = &program[load.importer].processes;
                self.mark(&stem(&program[target].path), Cause::Load(load.id), processes, started);
            }
        }
    }

    pub fn check(&self, conversion: &Conversion, analysis: &Analysis) -> Result<(), Obstacle> {
        for module in conversion.runs().chain(conversion.load.file()) {
            if let Some(cause) = self.cause(module, &conversion.importer.processes) {
                return Err(runs_twice(analysis, module, cause));
            }
        }
        Ok(())
    }
}

/// A member that the program imports is no script just because its top level calls something.
fn runs_without_packages(module: &Module) -> bool {
    module.starts.by_path && (module.code.is_declared_script() || !module.starts.is_imported)
}

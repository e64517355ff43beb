//! An ordinary import runs the packages on its way, and a load does not. A package that now runs
//! must not lead back to the importer, nor to any module with a hazard.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::plain::conversion::Conversion;
use crate::plain::naming::{ModuleNames, SecondNames};
use crate::plain::obstacle::Obstacle;
use crate::program::code::{Import, Timing};
use crate::program::dotted_name::bare_name;
use crate::program::sys_path::{Cause, LIBRARY, Rank};
use crate::program::{
    Analysis, Link, Load, LoadId, ModuleId, Occurrences, Processes, Program, RunKind, Value,
};
use crate::source::find::{Bound, Guard};

/// A hazard: a reason for which a module must not run where it did not before.
#[derive(Clone, Copy)]
pub enum Hazard {
    /// It holds the import, and so is running already.
    IsImporter,
    Raises,
    Cycle,
    /// It has an import that fails, or gets another module, under some starts.
    UnsureImport,
    /// It may also run under another name.
    SecondName,
    /// A load that stays would behave differently once the module has run.
    Load(LoadId),
}

pub struct NewPackages<'a, 'p> {
    analysis: &'a Analysis<'p>,
    program: &'p Program<'p>,
    /// For each module, those with a hazard that it leads to at import time. One may be itself.
    hazards: Vec<Occurrences<(ModuleId, Hazard)>>,
    /// The modules that have come to lead to a hazard since [`Self::take_changed`].
    changed: Vec<ModuleId>,
    /// For a module, one on a cycle with it that takes a name from it at import time.
    cycle_users: FxHashMap<ModuleId, ModuleId>,
    /// The modules that an ordinary import on their own cycle runs again, if a load has run them.
    rerun_in_cycle: FxHashSet<ModuleId>,
}

impl<'a, 'p> NewPackages<'a, 'p> {
    pub fn new(analysis: &'a Analysis<'p>) -> Self {
        let program = analysis.program;
        let hazards = vec![Occurrences::default(); program.ids().len()];
        let (changed, cycle_users, rerun_in_cycle) = Default::default();
        let mut all = Self { analysis, program, hazards, changed, cycle_users, rerun_in_cycle };
        for id in program.ids() {
            program[id].imports().for_each(|(import, link)| all.note_import(id, import, link));
        }
        for id in all.modules_that_matter() {
            if let Some(hazard) = all.own_hazard(id) {
                all.mark(id, hazard, &program[id].processes);
            }
        }
        all
    }

    /// Only a module that some package may lead to can matter, which spares most of the work.
    fn modules_that_matter(&self) -> Vec<ModuleId> {
        let matters = |&id: &ModuleId| {
            self.program[id].is_package() || !self.analysis.graph.importers[id].is_empty()
        };
        self.program.ids().filter(matters).collect()
    }

    fn note_import(&mut self, id: ModuleId, import: &Import, link: &Link) {
        let code = &self.program[id].code;
        let is_used = import.variable.as_deref().is_some_and(|it| code.uses_at_import(it));
        for module in link.modules() {
            let takes_name =
                matches!(link.value, Value::Attribute { of, .. } | Value::Star(of) if of == module);
            let is_on_cycle = module != id && self.analysis.graph.share_cycle(id, module);
            if import.timing == Timing::AtImport && is_on_cycle {
                if takes_name || is_used {
                    self.cycle_users.entry(module).or_insert(id);
                }
                let stays_in_package = import.level() > 0 && self.program.is_inside(id, module);
                let gives_bare_name = import.top_name()
                    == Some(&bare_name(&self.program[module].path))
                    && link.runs.first() == Some(&module);
                if import.search().is_none() && !stays_in_package && !gives_bare_name {
                    self.rerun_in_cycle.insert(module);
                }
            }
        }
    }

    fn own_hazard(&self, id: ModuleId) -> Option<Hazard> {
        let module = &self.program[id];
        let mut imports = module.imports().filter(|(it, _)| it.timing == Timing::AtImport);
        if module.code.may_raise {
            Some(Hazard::Raises)
        } else if self.analysis.graph.share_cycle(id, id) {
            Some(Hazard::Cycle)
        } else if imports.any(|(import, link)| self.may_fail(id, import, link)) {
            Some(Hazard::UnsureImport)
        } else {
            None
        }
    }

    /// Whether an import asks for a module or a name that the program does not have.
    fn may_fail(&self, importer: ModuleId, import: &Import, link: &Link) -> bool {
        let lacks_name = match (link.value, import.imported_name()) {
            (Value::Attribute { of, otherwise: None }, Some(name)) => {
                let namespaces = &self.analysis.namespaces;
                let no_star_binds_it =
                    namespaces.get(of, name).is_none() && !namespaces.is_open(of);
                of == importer
                    || self.program.bindings(of).bound(name) == Bound::Never
                    || no_star_binds_it
            }
            _ => false,
        };
        match import.guard {
            Guard::None => link.is_broken || lacks_name,
            Guard::NotFound => lacks_name,
            Guard::ImportError => false,
        }
    }

    /// Marks the modules with an absolute import that fails, or gets another file, under some starts.
    /// `names` are those of `before` and of the conversions.
    pub fn mark_unsure_imports(&mut self, before: &ModuleNames, names: &ModuleNames) {
        for id in self.modules_that_matter() {
            let module = &self.program[id];
            for (import, link) in module.imports().filter(|(it, _)| it.timing == Timing::AtImport) {
                let Some(name) = import.top_name() else { continue };
                let folder = match &link.found_in[..] {
                    [] => Path::new(LIBRARY),
                    [found] if self.has_folder(id, import, link, names) => &found.folder.path,
                    _ => {
                        self.mark(id, Hazard::UnsureImport, &module.processes);
                        continue;
                    }
                };
                let mut unsure = Processes::default();
                for (rank, other) in
                    before.sys_path.shadows(name, folder, Rank::Second, &module.processes)
                {
                    if rank <= Rank::Start {
                        unsure.add(&other.processes.and(&module.processes));
                    }
                }
                self.mark(id, Hazard::UnsureImport, &unsure);
            }
        }
    }

    /// Whether the one folder in which an import finds its first step is at hand whenever it runs.
    fn has_folder(&self, id: ModuleId, import: &Import, link: &Link, names: &ModuleNames) -> bool {
        let (module, folder) = (&self.program[id], &link.found_in[0].folder.path);
        let has_run =
            |&first| self.analysis.run_order.has_run(id, import.at, first, RunKind::AsLinked);
        // Whatever imports the module from that folder has the folder on `sys.path`.
        let is_named_from_folder = module.outermost.stem.starts_with(folder)
            && names
                .import_folders(module)
                .is_none_or(|it| it.with_others(folder, &module.processes).is_empty());
        module.surely_has_on_path(folder, import.at)
            || is_named_from_folder
            || module.path.starts_with(folder.join(import.top_name().unwrap_or_default()))
            || link.runs.first().is_some_and(has_run)
    }

    /// Gives a module a hazard in some processes.
    pub fn mark(&mut self, module: ModuleId, hazard: Hazard, processes: &Processes) {
        let mut pending = vec![module];
        while let Some(next) = pending.pop() {
            // In a process that does not run a module, its hazard cannot matter.
            let covers = self.hazards[next].processes().covers(&self.program[next].processes);
            if !covers && self.hazards[next].add((module, hazard), processes) {
                self.changed.push(next);
                pending.extend(&self.analysis.graph.importers[next]);
            }
        }
    }

    pub fn take_changed(&mut self) -> Vec<ModuleId> {
        std::mem::take(&mut self.changed)
    }

    pub fn obstacles(&self, conversion: &Conversion, second_names: &SecondNames) -> Vec<Obstacle> {
        let mut packages = conversion.target.packages.iter();
        let mut targets = conversion.load.link.runs.iter();
        let checks = [
            packages.try_for_each(|&it| self.check_package(conversion, it, second_names)),
            targets.try_for_each(|&it| self.check_enters_no_cycle(conversion, it, second_names)),
        ];
        checks.into_iter().filter_map(Result::err).map(Obstacle::unless_forced).collect()
    }

    /// `from pkg import X` runs `pkg/__init__.py`, which may raise, or import the importer while
    /// that is half run.
    fn check_package(
        &self,
        conversion: &Conversion,
        package: ModuleId,
        second_names: &SecondNames,
    ) -> Result<(), Obstacle> {
        let Load { importer, import, link, .. } = conversion.load;
        if link.runs.contains(&package)
            || second_names.has_started(importer, package)
            || self.analysis.run_order.has_run(importer, import.at, package, RunKind::AsLinked)
        {
            return Ok(());
        }
        let processes = &conversion.importer.processes;
        let leads_back = self.analysis.graph.leads_back(package, importer);
        let (module, hazard) = match self.hazards[package].find(processes) {
            None if !leads_back => return Ok(()),
            // The importer also runs under its bare name, and then its package has not run.
            _ if second_names.is_marked(importer) && self.program.is_inside(importer, package) => {
                (importer, Hazard::SecondName)
            }
            Some(found) if !leads_back => *found,
            _ => (importer, Hazard::IsImporter),
        };
        let (init, file) = (self.program.show(package), self.program.show(module));
        let following = |load: LoadId| {
            let place = self.program.show_load(&self.analysis.loads[load]);
            let cause = format!(
                "an ordinary import would run {init}, which is not safe for {file} while the load at {place} stays"
            );
            Obstacle::following(load, cause)
        };
        let harm = match hazard {
            Hazard::IsImporter => format!("that leads back to {file}"),
            Hazard::Raises => format!("{file} may raise an exception"),
            Hazard::Cycle => format!("{file} lies on an import cycle, which may then fail"),
            Hazard::UnsureImport => format!("{file} has an import that may fail"),
            Hazard::Load(load) => return Err(following(load)),
            Hazard::SecondName => match second_names.cause(module, processes) {
                Some(Cause::Load(load)) => return Err(following(load)),
                Some(Cause::Import(user)) => {
                    format!("{} knows {file} by another name", self.program.show(user))
                }
                Some(Cause::Start(_)) | None => format!("{file} has another name too"),
            },
        };
        let name = bare_name(&self.program[package].path);
        Err(Obstacle::new(
            format!("an ordinary import would run {init}, and {harm}"),
            format!(
                "add `from FooFinder import {name}` above it, outside any block, if that package is safe to run there"
            ),
        ))
    }

    /// Say `a.py` is loaded without its package, and imports `b`, which says `from pkg.a import v`.
    /// That gets `v` from a second copy of `a.py`. With one copy, `v` may not be there yet.
    fn check_enters_no_cycle(
        &self,
        conversion: &Conversion,
        target: ModuleId,
        second_names: &SecondNames,
    ) -> Result<(), Obstacle> {
        let Some(&user) = self.cycle_users.get(&target) else { return Ok(()) };
        let (load, processes) = (&conversion.load, &conversion.importer.processes);
        let has_one_copy = !self.rerun_in_cycle.contains(&target)
            || conversion.keeps_bare_name(self.program, target)
            || second_names.has_started(load.importer, target)
            || second_names.joins_package(load, target);
        // A package with a hazard passes the other check only if it has started.
        let has_hazard = |package: ModuleId| self.hazards[package].find(processes).is_some();
        if has_one_copy || self.program.parent_package(target).is_some_and(has_hazard) {
            return Ok(());
        }
        let (user, file) = (self.program.show(user), self.program.show(target));
        let cause = format!(
            "{user} takes a name from {file} in a cycle, which may work only if the load runs a second copy"
        );
        Err(Obstacle::new(cause, "move one import of the cycle into a function"))
    }
}

#[test]
fn a_package_that_would_now_run_must_have_no_hazard() {
    crate::plain::testing::check(&[
        ("a/__init__.py: import yaml | a/X.py: | z.py: FOO import X", "[from a import X]"),
        ("a/__init__.py: raise E | a/X.py: | z.py: FOO import X", "may raise"),
        ("a/__init__.py: raise E | a/X.py: | z.py: import a\nFOO import X", "[from a import X]"),
        ("a/__init__.py: import z | a/X.py: | z.py: FOO import X", "leads back to /p/z.py"),
        (
            "a/__init__.py: from .gone import v | a/X.py: | z.py: FOO import X",
            "an import that may fail",
        ),
    ]);
}

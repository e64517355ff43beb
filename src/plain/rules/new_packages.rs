//! An ordinary import runs the packages on its way, and a load does not. A package that now runs
//! must not lead back to the importer, nor to any module with a hazard.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::plain::code::{Import, Position, Timing};
use crate::plain::conversion::Conversion;
use crate::plain::dotted_name::bare_name;
use crate::plain::naming::{Cause, SecondNames};
use crate::plain::obstacle::Obstacle;
use crate::plain::program::{
    Graph, Link, Load, LoadId, ModuleId, Namespaces, Occurrences, Processes, Program, Value,
};
use crate::source::find::{Bound, Guard};

/// Why a module may not run where it did not before.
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

pub struct NewPackages<'p> {
    program: &'p Program<'p>,
    graph: &'p Graph,
    loads: &'p [Load<'p>],
    /// For each module, those with a hazard that it leads to at import time. One may be itself.
    hazards: Vec<Occurrences<(ModuleId, Hazard)>>,
    /// The modules that have come to lead to a hazard since [`Self::take_changed`].
    changed: Vec<ModuleId>,
    /// For an importer and a package, the first import in no block that runs the package.
    first_imports: FxHashMap<(ModuleId, ModuleId), Position>,
    /// For a module, one on a cycle with it that takes a name from it at import time.
    cycle_users: FxHashMap<ModuleId, ModuleId>,
    /// The modules that an ordinary import on their own cycle runs again, if a load has run them.
    rerun_in_cycle: FxHashSet<ModuleId>,
}

impl<'p> NewPackages<'p> {
    pub fn new(
        program: &'p Program<'p>,
        graph: &'p Graph,
        namespaces: &Namespaces,
        loads: &'p [Load<'p>],
    ) -> Self {
        let hazards = vec![Occurrences::default(); program.ids().len()];
        let (changed, first_imports, cycle_users, rerun_in_cycle) = Default::default();
        let mut all = Self {
            program,
            graph,
            loads,
            hazards,
            changed,
            first_imports,
            cycle_users,
            rerun_in_cycle,
        };
        for id in program.ids() {
            program[id].imports().for_each(|(import, link)| all.note_import(id, import, link));
        }
        for id in all.modules_that_matter() {
            if let Some(hazard) = all.own_hazard(id, namespaces) {
                all.mark(id, hazard, &program[id].processes);
            }
        }
        all
    }

    /// Only a module that some package may lead to can matter, which spares most of the work.
    pub fn modules_that_matter(&self) -> Vec<ModuleId> {
        let matters =
            |&id: &ModuleId| self.program[id].is_package() || !self.graph.importers[id].is_empty();
        self.program.ids().filter(matters).collect()
    }

    fn note_import(&mut self, id: ModuleId, import: &Import, link: &Link) {
        let code = &self.program[id].code;
        let is_used = import.variable.as_deref().is_some_and(|it| code.uses_at_import(it));
        for module in link.modules() {
            let takes_name =
                matches!(link.value, Value::Attribute { of, .. } | Value::Star(of) if of == module);
            let is_on_cycle = module != id && self.graph.share_cycle(id, module);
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
            // `from package import name` may take an attribute, and not run the submodule.
            let may_be_passed_over = matches!(link.value, Value::Attribute { otherwise, .. } if otherwise == Some(module));
            if import.is_unconditional && link.may_run.is_empty() && !may_be_passed_over {
                self.first_imports.entry((id, module)).or_insert(import.at);
            }
        }
    }

    fn own_hazard(&self, id: ModuleId, namespaces: &Namespaces) -> Option<Hazard> {
        let module = &self.program[id];
        let mut imports = module.imports().filter(|(it, _)| it.timing == Timing::AtImport);
        if module.code.may_raise {
            Some(Hazard::Raises)
        } else if self.graph.share_cycle(id, id) {
            Some(Hazard::Cycle)
        } else if imports.any(|(import, link)| self.may_fail(id, import, link, namespaces)) {
            Some(Hazard::UnsureImport)
        } else {
            None
        }
    }

    /// Whether an import asks for a module or a name that the program does not have.
    fn may_fail(
        &self,
        importer: ModuleId,
        import: &Import,
        link: &Link,
        namespaces: &Namespaces,
    ) -> bool {
        let lacks_name = match (link.value, import.imported_name()) {
            (Value::Attribute { of, otherwise: None }, Some(name)) => {
                let bindings = self.program.resolver.bindings_of(&self.program[of].path);
                let namespace = namespaces.of(of);
                let no_star_binds_it = !namespace.is_open && namespace.get(name).is_none();
                of == importer || bindings.bound(name) == Bound::Never || no_star_binds_it
            }
            _ => false,
        };
        match import.guard {
            Guard::None => link.is_broken || lacks_name,
            Guard::NotFound => lacks_name,
            Guard::ImportError => false,
        }
    }

    /// Gives a module a hazard in some processes.
    pub fn mark(&mut self, module: ModuleId, hazard: Hazard, processes: &Processes) {
        let mut pending = vec![module];
        while let Some(next) = pending.pop() {
            // In a process that does not run a module, its hazard cannot matter.
            let covers = self.hazards[next].processes().covers(&self.program[next].processes);
            if !covers && self.hazards[next].add((module, hazard), processes) {
                self.changed.push(next);
                pending.extend(&self.graph.importers[next]);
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

    fn check_package(
        &self,
        conversion: &Conversion,
        package: ModuleId,
        second_names: &SecondNames,
    ) -> Result<(), Obstacle> {
        let Load { importer, import, link, .. } = conversion.load;
        let first_import = self.first_imports.get(&(importer, package));
        if link.runs.contains(&package)
            || second_names.has_started(importer, package)
            || first_import.is_some_and(|at| *at < import.at)
        {
            return Ok(());
        }
        let processes = &conversion.importer.processes;
        let leads_back = self.graph.leads_back(package, importer);
        let (module, hazard) = match self.hazards[package].find(processes) {
            None if !leads_back => return Ok(()),
            // But for its second name, the importer would have started the package.
            _ if second_names.is_marked(importer) && self.program.is_inside(importer, package) => {
                (importer, Hazard::SecondName)
            }
            Some(found) if !leads_back => *found,
            _ => (importer, Hazard::IsImporter),
        };
        let (init, file) = (self.program.show(package), self.program.show(module));
        let following = |load: LoadId| {
            let place = self.program.show_load(&self.loads[load]);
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

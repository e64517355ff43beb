//! An ordinary import runs the packages on its way, and a load does not. A package that now runs
//! must not lead back to the importer, nor to any module with a hazard.

use rustc_hash::FxHashMap;

use super::one_name::{Cause, OtherNames};
use crate::plain::code::{Import, Position, Timing};
use crate::plain::conversion::Conversion;
use crate::plain::names::bare_name;
use crate::plain::obstacle::Obstacle;
use crate::plain::program::{Graph, Link, Load, LoadId, ModuleId, Namespaces, Program, Value};
use crate::plain::sys_path::Rivals;
use crate::source::find::Bound;

/// Why a module may not run where it did not before.
#[derive(Clone, Copy)]
pub enum Hazard {
    /// It holds the import, and so is running already.
    IsImporter,
    Raises,
    Cycle,
    UnsureImport,
    /// It has or imports a name whose meaning depends on which module runs first.
    ContestedName,
    /// It may also run under another name.
    OtherName(Cause),
    /// A load that stays would behave differently once the module has run.
    Load(LoadId),
}

pub struct NewPackages<'p> {
    program: &'p Program<'p>,
    graph: &'p Graph,
    namespaces: &'p Namespaces,
    loads: &'p [Load<'p>],
    /// For each module, one with a hazard that it leads to at import time. That may be itself.
    hazards: Vec<Option<(ModuleId, Hazard)>>,
    /// For an importer and a package, the first import in no block that runs the package.
    first_imports: FxHashMap<(ModuleId, ModuleId), Position>,
    /// For a module, one on a cycle with it that takes a name from it at import time.
    cycle_users: FxHashMap<ModuleId, ModuleId>,
}

impl<'p> NewPackages<'p> {
    pub fn new(
        program: &'p Program<'p>,
        graph: &'p Graph,
        namespaces: &'p Namespaces,
        loads: &'p [Load<'p>],
        rivals: &Rivals,
        other_names: &OtherNames,
    ) -> Self {
        let hazards = vec![None; program.ids().len()];
        let (first_imports, cycle_users) = Default::default();
        let mut all =
            Self { program, graph, namespaces, loads, hazards, first_imports, cycle_users };
        for id in program.ids() {
            for (import, link) in
                program.imports(id).filter(|(it, _)| it.timing == Timing::AtImport)
            {
                let is_used = import
                    .variable
                    .as_deref()
                    .is_some_and(|it| program[id].code.uses_at_import(it));
                for module in link.modules().filter(|&it| it != id && graph.share_cycle(id, it)) {
                    let takes_name = matches!(link.value, Value::Attribute { of, .. } | Value::Star(of) if of == module);
                    if takes_name || is_used {
                        all.cycle_users.entry(module).or_insert(id);
                    }
                }
            }
            for (import, link) in program.imports(id).filter(|(import, _)| import.is_unconditional)
            {
                // `from package import name` may take an attribute, and not run the submodule.
                let is_sure = |module| !matches!(link.value, Value::Attribute { otherwise, .. } if otherwise == Some(module));
                for &module in
                    link.runs.iter().filter(|&&module| is_sure(module) && link.may_run.is_empty())
                {
                    all.first_imports.entry((id, module)).or_insert(import.at);
                }
            }
        }
        // Only a module that some package leads to can matter, which spares most of the work.
        for id in
            program.ids().filter(|&id| program[id].is_package() || !graph.importers[id].is_empty())
        {
            if all.hazards[id].is_none()
                && let Some(hazard) = all.own_hazard(id, rivals, other_names)
            {
                all.mark(id, hazard);
            }
        }
        all
    }

    fn own_hazard(
        &self,
        id: ModuleId,
        rivals: &Rivals,
        other_names: &OtherNames,
    ) -> Option<Hazard> {
        let mut imports = self.program.imports(id).filter(|(it, _)| it.timing == Timing::AtImport);
        if self.program[id].code.may_raise {
            Some(Hazard::Raises)
        } else if self.graph.share_cycle(id, id) {
            Some(Hazard::Cycle)
        } else if imports.any(|(import, link)| {
            self.may_fail(id, import, link) || self.depends_on_start(id, import, link, rivals)
        }) {
            Some(Hazard::UnsureImport)
        } else if self.meets_contested_name(id, other_names) {
            Some(Hazard::ContestedName)
        } else {
            other_names.cause(id).map(Hazard::OtherName)
        }
    }

    fn meets_contested_name(&self, id: ModuleId, other_names: &OtherNames) -> bool {
        let mut imported = self.program.imports(id).filter_map(|(import, _)| import.top_name());
        other_names.is_contested(&bare_name(&self.program[id].path))
            || imported.any(|name| other_names.is_contested(name))
    }

    /// Whether an import asks for a module or a name that the program does not have.
    fn may_fail(&self, importer: ModuleId, import: &Import, link: &Link) -> bool {
        let lacks_name = match (link.value, import.imported_name()) {
            (Value::Attribute { of, otherwise: None }, Some(name)) => {
                let bindings = self.program.resolver.bindings_of(&self.program[of].path);
                let namespace = self.namespaces.of(of);
                let no_star_binds_it = !namespace.is_open && namespace.get(name).is_none();
                of == importer || bindings.bound(name) == Bound::Never || no_star_binds_it
            }
            _ => false,
        };
        !import.is_guarded && (link.is_broken || lacks_name)
    }

    /// Whether an absolute import works, or gets the file that it is linked to, only under some starts.
    fn depends_on_start(
        &self,
        importer: ModuleId,
        import: &Import,
        link: &Link,
        rivals: &Rivals,
    ) -> bool {
        let module = &self.program[importer];
        let (Some(top), Some(own)) = (import.non_standard_top_name(), &module.name) else {
            return false;
        };
        let base = link.found_in.first().map_or(&own.base, |folder| &folder.path);
        let is_declared = module.import_folders.declared.iter().any(|folder| folder.path == *base);
        !(is_declared || *base == own.base) || rivals.find(importer, &[top], base).is_some()
    }

    /// Gives a module a hazard. Returns the modules that now lead to one, and did not before.
    pub fn mark(&mut self, module: ModuleId, hazard: Hazard) -> Vec<ModuleId> {
        let (mut marked, mut pending) = (Vec::new(), vec![module]);
        while let Some(next) = pending.pop() {
            if self.hazards[next].is_none() {
                self.hazards[next] = Some((module, hazard));
                marked.push(next);
                pending.extend(&self.graph.importers[next]);
            }
        }
        marked
    }

    pub fn check(&self, conversion: &Conversion, other_names: &OtherNames) -> Result<(), Obstacle> {
        let Load { importer, import, link, .. } = conversion.load;
        for &package in conversion.packages.iter().filter(|it| !link.runs.contains(it)) {
            let first_import = self.first_imports.get(&(importer, package));
            if other_names.has_started(importer, package)
                || first_import.is_some_and(|at| *at < import.at)
            {
                continue;
            }
            let leads_back = self.graph.leads_back(package, importer);
            let (module, hazard) = match (self.hazards[package], other_names.cause(importer)) {
                (None, _) if !leads_back => continue,
                // But for its second name, the importer would have started the package.
                (_, Some(cause)) if self.program.is_inside(importer, package) => {
                    (importer, Hazard::OtherName(cause))
                }
                (Some(found), _) if !leads_back => found,
                _ => (importer, Hazard::IsImporter),
            };
            return Err(self.obstacle(package, module, hazard));
        }
        link.runs.iter().try_for_each(|&target| {
            self.check_enters_no_cycle(&conversion.load, target, other_names)
        })
    }

    /// Say `a.py` is loaded without its package, and imports `b`, which says `from pkg.a import v`.
    /// That gets `v` from a second copy of `a.py`. With one copy, `v` may not be there yet.
    fn check_enters_no_cycle(
        &self,
        load: &Load,
        target: ModuleId,
        other_names: &OtherNames,
    ) -> Result<(), Obstacle> {
        let module = &self.program[target];
        let has_one_copy = module.is_top_level()
            || other_names.has_started(load.importer, target)
            || other_names.joins_package(load, target);
        // A package with a hazard has passed the check above only if it has started.
        let is_in_started_package =
            module.packages.last().is_some_and(|&it| self.hazards[it].is_some());
        let Some(&user) =
            self.cycle_users.get(&target).filter(|_| !(has_one_copy || is_in_started_package))
        else {
            return Ok(());
        };
        let (user, file) = (self.program.show(user), self.program.show(target));
        let cause = format!(
            "{user} takes a name from {file} in a cycle, which may work only if the load runs a second copy"
        );
        Err(Obstacle::new(cause, "move one import of the cycle into a function"))
    }

    fn obstacle(&self, package: ModuleId, module: ModuleId, hazard: Hazard) -> Obstacle {
        let (init, file) = (self.program.show(package), self.program.show(module));
        let harm = match hazard {
            Hazard::IsImporter => format!("that leads back to {file}"),
            Hazard::Raises => format!("{file} may raise an exception"),
            Hazard::Cycle => format!("{file} lies on an import cycle, which may then fail"),
            Hazard::UnsureImport => format!("{file} has an import that may fail"),
            Hazard::ContestedName => {
                format!("{file} has or imports a name that a load gives to another file")
            }
            Hazard::OtherName(Cause::Import(user)) => {
                format!("{} knows {file} by another name", self.program.show(user))
            }
            Hazard::OtherName(Cause::Load(load)) | Hazard::Load(load) => {
                let place = self.program.show_load(&self.loads[load]);
                let cause = format!(
                    "an ordinary import would run {init}, which is not safe for {file} while the load at {place} stays"
                );
                return Obstacle::following(load, cause);
            }
        };
        let cause = format!("an ordinary import would run {init}, and {harm}");
        Obstacle::new(cause, "import that package on an earlier line, if it is safe to run")
    }
}

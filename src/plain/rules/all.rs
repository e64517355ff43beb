//! All the rules together, and what follows for each when a load stays.

use std::path::Path;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::bare_names::BareNames;
use super::new_packages::{Hazard, NewPackages};
use super::package_attributes::PackageAttributes;
use super::references::References;
use crate::plain::code::Timing;
use crate::plain::conversion::{Conversion, Conversions};
use crate::plain::dotted_name::{bare_name, stem};
use crate::plain::naming::{Cause, Claims, FixedNames, SecondNames, Way};
use crate::plain::obstacle::Obstacle;
use crate::plain::program::{Graph, Load, LoadId, ModuleId, Namespaces, Program};

/// The obstacle for which a load stays. One of its own is more use to report than one that follows
/// from another load.
pub fn refusal(conversion: &Conversion, mut obstacles: Vec<Obstacle>) -> Option<Obstacle> {
    obstacles.retain(|obstacle| !conversion.sets_aside(obstacle));
    obstacles.into_iter().min_by_key(|obstacle| obstacle.follows.is_some())
}

pub struct Rules<'a, 'p> {
    program: &'p Program<'p>,
    loads: &'p [Load<'p>],
    fixed: &'a FixedNames<'p>,
    attributes: PackageAttributes<'a>,
    references: References<'a>,
    bare_names: BareNames<'p>,
    pub second_names: SecondNames<'p>,
    new_packages: NewPackages<'a>,
    /// For each module, the loads in it and those that would run it.
    concerned: Vec<Vec<LoadId>>,
    /// The targets whose bare names some import may rely on a staying load for.
    relied_on: FxHashSet<ModuleId>,
}

impl<'a, 'p: 'a> Rules<'a, 'p> {
    pub fn new(
        program: &'p Program<'p>,
        loads: &'p [Load<'p>],
        graph: &'a Graph,
        namespaces: &'a Namespaces,
        fixed: &'a FixedNames<'p>,
    ) -> Self {
        let mut concerned = vec![Vec::new(); program.ids().len()];
        for load in loads {
            let modules = load.targets().flat_map(|target| program.with_packages(target));
            modules.chain([load.importer]).for_each(|module| concerned[module].push(load.id));
        }
        Self {
            program,
            loads,
            fixed,
            attributes: PackageAttributes::new(program, namespaces),
            references: References::new(program, graph, loads),
            bare_names: BareNames::new(program),
            second_names: SecondNames::new(program),
            new_packages: NewPackages::new(program, graph, namespaces, loads),
            concerned,
            relied_on: FxHashSet::default(),
        }
    }

    /// Those that depend neither on the conversion's name, nor on which other loads stay.
    pub fn own_obstacles(&self, conversion: &Conversion) -> Vec<Obstacle> {
        let mut obstacles = self.attributes.obstacles(conversion);
        if conversion.load.import.can_run() {
            obstacles.extend(self.references.obstacles(conversion));
        }
        obstacles
    }

    /// The other obstacles, beside the loads that stay so far.
    pub fn shared_obstacles(&self, conversion: &Conversion) -> Vec<Obstacle> {
        let mut obstacles = Vec::from_iter(conversion.import().err());
        if conversion.load.import.can_run() {
            obstacles.extend(self.bare_names.check(conversion, &self.second_names).err());
            obstacles.extend(self.second_names.check(conversion, self.loads).err());
            obstacles.extend(self.new_packages.obstacles(conversion, &self.second_names));
        }
        obstacles
    }

    /// Turns conversions into obstacles until no rule objects to any that is left.
    pub fn settle(&mut self, conversions: &mut Conversions<'p>) {
        let mut pending = Vec::from_iter(0..self.loads.len());
        while !pending.is_empty() {
            let refuse = |&id: &LoadId| {
                let conversion = conversions[id].as_ref().ok()?;
                Some((id, refusal(conversion, self.shared_obstacles(conversion))?))
            };
            let refused: Vec<_> = pending.par_iter().filter_map(refuse).collect();
            refused.into_iter().for_each(|(id, obstacle)| conversions[id] = Err(obstacle));
            pending.retain(|&id| conversions[id].is_err());
            pending = self.keep(&pending);
        }
    }

    /// Like [`Self::settle`], before the conversions have names: it refuses none.
    pub fn keep_all(&mut self, conversions: &Conversions) {
        let mut pending = Vec::from_iter(0..self.loads.len());
        while !pending.is_empty() {
            pending.retain(|&id| conversions[id].is_err());
            pending = self.keep(&pending);
        }
    }

    /// Records that these loads stay. Returns the loads that this concerns.
    fn keep(&mut self, staying: &[LoadId]) -> Vec<LoadId> {
        let loads = self.loads;
        for load in staying.iter().map(|&id| &loads[id]).filter(|load| load.import.can_run()) {
            self.second_names.keep(load);
            self.protect_deeper_file(load);
            for target in load.targets() {
                self.protect_attribute(load, target);
                self.protect_bare_name(load, target);
            }
        }
        let mut modules = Vec::new();
        for (module, processes) in self.second_names.take_changed() {
            self.new_packages.mark(module, Hazard::SecondName, &processes);
            modules.push(module);
        }
        modules.extend(self.new_packages.take_changed());
        modules.sort_unstable();
        modules.dedup();
        let mut concerned =
            Vec::from_iter(modules.into_iter().flat_map(|id| &self.concerned[id]).copied());
        concerned.sort_unstable();
        concerned.dedup();
        concerned
    }

    /// Say `from FooFinder.pkg import X` gets `pkg/X/X.py`. Once an import has passed through the
    /// folder `pkg/X`, the load gets that folder instead, as an attribute of `pkg`.
    fn protect_deeper_file(&mut self, load: &Load) {
        let (program, name) = (self.program, &load.search.request.name);
        if let (Some(package), Some(file)) = (load.reference(), load.file())
            && program[package].is_package()
            && program.submodule(package, name) != Some(file)
        {
            let (folder, processes) =
                (program[package].folder.join(name), &program[load.importer].processes);
            self.second_names.mark(&folder, Cause::Load(load.id), processes, usize::MAX);
        }
    }

    /// Say `pkg` has an attribute `X`, and a load runs `pkg/X.py` before `pkg` has started. A later
    /// `import pkg.X` then overwrites the attribute, but not if the load had made a member.
    fn protect_attribute(&mut self, load: &Load, target: ModuleId) {
        let (program, processes) = (self.program, &self.program[load.importer].processes);
        let Some(&package) = program[target].packages.last() else { return };
        if !self.second_names.joins_package(load, target)
            && self
                .attributes
                .check_not_overwritten(package, &bare_name(&program[target].path))
                .is_err()
        {
            self.new_packages.mark(package, Hazard::Load(load.id), processes);
            if self.fixed.has_dotted_name(&program[package]) {
                let folder = &program[package].folder.path;
                self.second_names.mark(folder, Cause::Load(load.id), processes, 0);
            }
        }
    }

    /// What an import of the target's bare name gets depends on which module runs first.
    fn protect_bare_name(&mut self, load: &Load, target: ModuleId) {
        let users = self.bare_names.users(target);
        if users.processes().meets(&self.program[load.importer].processes)
            && self.second_names.registers(load, target)
            && self.relied_on.insert(target)
        {
            let contestants = self.bare_names.contestants(target);
            for &module in contestants.iter().chain(contestants.first().map(|_| &target)) {
                self.new_packages.mark(module, Hazard::Load(load.id), users.processes());
            }
        }
    }

    /// Marks the modules with an absolute import that fails, or gets another file, under some starts.
    pub fn mark_unsure_imports(&mut self, outermost: &FxHashMap<&Path, Claims>) {
        let (program, fixed) = (self.program, self.fixed);
        for id in self.new_packages.modules_that_matter() {
            let module = &program[id];
            let mut loaded = FxHashSet::default();
            for (import, link) in module.imports().filter(|(it, _)| it.timing == Timing::AtImport) {
                if import.search().is_some() && import.is_unconditional {
                    loaded.extend(link.runs.iter().map(|&target| stem(&program[target].path)));
                }
                let Some(name) = import.top_name() else { continue };
                let folder = link.found_in.first().map(|found| found.folder.path.as_path());
                let is_named_from = |folder: &Path| {
                    let claims = outermost.get(module.outermost.stem.as_path());
                    module.outermost.stem.starts_with(folder)
                        && claims.is_none_or(|it| it.rival(folder, &module.processes).is_none())
                };
                let has_folder = |folder| {
                    module.surely_has_on_path(folder, import.at)
                        || is_named_from(folder)
                        || module.path.starts_with(folder.join(name))
                        || loaded.contains(&folder.join(name))
                };
                let unsure = match fixed.meanings.get(Way::InFirstFolder, name) {
                    _ if link.found_in.len() > 1 || !folder.is_none_or(has_folder) => {
                        module.processes.clone()
                    }
                    Some(claims) => {
                        claims.rivalled(folder.unwrap_or("".as_ref()), &module.processes)
                    }
                    None => continue,
                };
                self.new_packages.mark(id, Hazard::UnsureImport, &unsure);
            }
        }
    }
}

//! All the rules together, and what follows for each when a load stays.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::bare_names::BareNames;
use super::new_packages::{Hazard, NewPackages};
use super::package_attributes;
use super::references::References;
use crate::plain::conversion::{Conversion, Conversions};
use crate::plain::naming::{ModuleNames, SecondNames};
use crate::plain::obstacle::Obstacle;
use crate::program::dotted_name::bare_name;
use crate::program::sys_path::Cause;
use crate::program::{Analysis, Load, LoadId, ModuleId, Program};

pub struct Rules<'a, 'p> {
    analysis: &'a Analysis<'p>,
    program: &'p Program<'p>,
    /// The names that the modules have before any conversion.
    before: &'a ModuleNames<'p>,
    references: References<'a, 'p>,
    bare_names: BareNames<'a, 'p>,
    pub second_names: SecondNames<'p>,
    new_packages: NewPackages<'a, 'p>,
    /// For each load, whether it is known to stay.
    stays: Vec<bool>,
    /// For each module, the loads in it and those that would run it.
    concerned: Vec<Vec<LoadId>>,
    /// The modules that an ordinary `import X` may find only because a load has registered `X`.
    relied_on: FxHashSet<ModuleId>,
}

impl<'a, 'p> Rules<'a, 'p> {
    pub fn new(analysis: &'a Analysis<'p>, before: &'a ModuleNames<'p>) -> Self {
        let program = analysis.program;
        let mut concerned = vec![Vec::new(); program.ids().len()];
        for load in &analysis.loads {
            let modules = load.targets().flat_map(|target| program.with_packages(target));
            modules.chain([load.importer]).for_each(|module| concerned[module].push(load.id));
        }
        Self {
            analysis,
            program,
            before,
            references: References::new(analysis),
            bare_names: BareNames::new(analysis),
            second_names: SecondNames::new(program),
            new_packages: NewPackages::new(analysis),
            stays: vec![false; analysis.loads.len()],
            concerned,
            relied_on: FxHashSet::default(),
        }
    }

    /// An objection that depends neither on the conversion's name, nor on which other loads stay.
    pub fn own_objection(&self, conversion: &Conversion) -> Option<Obstacle> {
        objection(conversion, self.own_obstacles(conversion))
    }

    /// The other objections. Each load that they refuse stays from now on, and the loads that this
    /// concerns are asked again.
    pub fn objections(
        &mut self,
        conversions: &Conversions,
        names: &ModuleNames,
    ) -> Vec<(LoadId, Obstacle)> {
        self.new_packages.mark_unsure_imports(self.before, names);
        let mut all = Vec::new();
        let mut pending = Vec::from_iter(0..conversions.len());
        while !pending.is_empty() {
            let refuse = |&id: &LoadId| {
                let conversion = conversions[id].as_ref().ok()?;
                Some((id, objection(conversion, self.shared_obstacles(conversion))?))
            };
            let refused: Vec<_> =
                pending.par_iter().filter(|&&id| !self.stays[id]).filter_map(refuse).collect();
            pending = self.keep(refused.iter().map(|(id, _)| *id).collect());
            all.extend(refused);
        }
        all
    }

    /// Records that the loads with an obstacle stay. Returns whether that is new for any.
    pub fn keep_refused(&mut self, conversions: &Conversions) -> bool {
        let is_new = |&id: &LoadId| conversions[id].is_err() && !self.stays[id];
        let new = Vec::from_iter((0..conversions.len()).filter(is_new));
        let has_new = !new.is_empty();
        self.keep(new);
        has_new
    }

    /// Every obstacle to a conversion, also those that `--force-plain` sets aside.
    pub fn all_obstacles(&self, conversion: &Conversion) -> Vec<Obstacle> {
        [self.own_obstacles(conversion), self.shared_obstacles(conversion)].concat()
    }

    fn own_obstacles(&self, conversion: &Conversion) -> Vec<Obstacle> {
        let mut obstacles = package_attributes::obstacles(self.analysis, conversion);
        if conversion.load.import.can_run() {
            obstacles.extend(self.references.obstacles(conversion));
        }
        obstacles
    }

    fn shared_obstacles(&self, conversion: &Conversion) -> Vec<Obstacle> {
        let mut obstacles = Vec::from_iter(conversion.import().err());
        if conversion.load.import.can_run() {
            obstacles.extend(self.bare_names.check(conversion, &self.second_names).err());
            obstacles.extend(self.second_names.check(conversion, self.analysis).err());
            obstacles.extend(self.new_packages.obstacles(conversion, &self.second_names));
        }
        obstacles
    }

    /// Records that these loads stay. Returns the other loads for which that may change the answer.
    fn keep(&mut self, mut staying: Vec<LoadId>) -> Vec<LoadId> {
        let mut others = Vec::new();
        // What a load does depends on whether its importer has a second name, so that is followed too.
        loop {
            for id in staying {
                self.stays[id] = true;
                self.note_effects(&self.analysis.loads[id]);
            }
            let concerned = self.take_concerned();
            others.extend(concerned.iter().filter(|&&id| !self.stays[id]));
            staying = concerned.into_iter().filter(|&id| self.stays[id]).collect();
            if staying.is_empty() {
                others.sort_unstable();
                others.dedup();
                return others;
            }
        }
    }

    fn note_effects(&mut self, load: &Load) {
        if load.import.can_run() {
            self.second_names.keep(load);
            self.protect_deeper_file(load);
            for target in load.targets() {
                self.protect_attribute(load, target);
                self.protect_bare_name(load, target);
            }
        }
    }

    /// The loads in and of the modules that have got a second name or a hazard since the last call.
    fn take_concerned(&mut self) -> Vec<LoadId> {
        let mut modules = Vec::new();
        for (module, processes) in self.second_names.take_changed() {
            self.new_packages.mark(module, Hazard::SecondName, &processes);
            modules.push(module);
        }
        modules.extend(self.new_packages.take_changed());
        modules.sort_unstable();
        modules.dedup();
        let mut loads =
            Vec::from_iter(modules.into_iter().flat_map(|id| &self.concerned[id]).copied());
        loads.sort_unstable();
        loads.dedup();
        loads
    }

    /// Say `from FooFinder.pkg import X` gets `pkg/X/X.py`. Once an import has passed through the
    /// folder `pkg/X`, the load gets that folder instead, as an attribute of `pkg`.
    fn protect_deeper_file(&mut self, load: &Load) {
        let (program, name) = (self.program, &load.search.name.request.name);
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
        let name = bare_name(&program[target].path);
        if !self.second_names.joins_package(load, target)
            && package_attributes::check_not_overwritten(self.analysis, package, &name).is_err()
        {
            self.new_packages.mark(package, Hazard::Load(load.id), processes);
            if self.before.has_dotted_name(&program[package]) {
                let folder = &program[package].folder.path;
                self.second_names.mark(folder, Cause::Load(load.id), processes, 0);
            }
        }
    }

    /// Say a load that stays registers `lib/util.py` as `util`, and another file says `import util`.
    /// What that gets depends on which of the two runs first, so neither may now run earlier.
    fn protect_bare_name(&mut self, load: &Load, target: ModuleId) {
        let users = self.bare_names.users(target);
        if users.processes().meets(&self.program[load.importer].processes)
            && self.second_names.registers(load, target)
            && self.relied_on.insert(target)
        {
            let importers = self.bare_names.dependent_importers(target);
            for &module in importers.iter().chain(importers.first().map(|_| &target)) {
                self.new_packages.mark(module, Hazard::Load(load.id), users.processes());
            }
        }
    }
}

/// The obstacle for which a load stays. One of its own is more use to report than one that follows
/// from another load.
fn objection(conversion: &Conversion, mut obstacles: Vec<Obstacle>) -> Option<Obstacle> {
    obstacles.retain(|obstacle| !conversion.sets_aside(obstacle));
    obstacles.into_iter().min_by_key(|obstacle| obstacle.follows.is_some())
}

//! The decision for every load of a program.
//!
//! Each load starts as a conversion. One that a rule refuses stays, and that can give modules a
//! second name or a hazard. Only the loads that those modules concern are then asked again. No
//! module is marked twice, so the time grows in step with the program.

use std::collections::VecDeque;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::conversion::Conversion;
use super::names::bare_name;
use super::obstacle::Obstacle;
use super::program::{Graph, Load, LoadId, ModuleId, Namespaces, Program};
use super::rules::bare_names::BareNames;
use super::rules::new_packages::{Hazard, NewPackages};
use super::rules::one_name::{Cause, OtherNames};
use super::rules::package_attributes::PackageAttributes;
use super::rules::reaches_file;
use super::rules::references::References;
use super::sys_path::{Need, PathLines, Rivals};
use crate::format::PlainImport;

/// A load that becomes an ordinary import.
pub struct Converted<'p> {
    pub conversion: Conversion<'p>,
    pub import: PlainImport,
    pub need: Need,
}

/// One for each of the `loads`, in their order.
pub fn decide<'p>(
    program: &'p Program<'p>,
    loads: &'p [Load<'p>],
) -> Vec<Result<Converted<'p>, Obstacle>> {
    let namespaces = &Namespaces::new(program);
    let graph = &Graph::new(program, namespaces);
    let conversions: Vec<_> =
        loads.par_iter().map(|&load| Conversion::of(program, namespaces, load)).collect();
    let bare_names = BareNames::new(program, conversions.iter().flatten());
    let neighbours = bare_names.neighbours();
    let beside_scripts =
        neighbours.iter().flat_map(|it| program.at_or_below(&it.stem).map(|id| (id, it.folder)));
    let rivals = Rivals::new(program, beside_scripts);
    let attributes = PackageAttributes::new(program, namespaces, loads);
    let references = References::new(program, graph, loads);

    let check_alone = |mut conversion: Conversion<'p>| {
        let other_folders = || reaches_file::check_other_folders(program, &rivals, &conversion);
        conversion.absolute =
            conversion.absolute.clone().and_then(|it| other_folders().map(|()| it));
        if let (Err(obstacle), None) = (&conversion.absolute, &conversion.relative) {
            return Err(obstacle.clone());
        }
        reaches_file::check_own_folder(program, &conversion)?;
        attributes.check(&conversion)?;
        if conversion.load.import.can_run() {
            references.check(&conversion)?;
        }
        Ok(conversion)
    };
    let mut conversions: Vec<_> =
        conversions.into_par_iter().map(|it| it.and_then(check_alone)).collect();

    let other_names = OtherNames::new(program, loads, &bare_names, &neighbours);
    let new_packages = NewPackages::new(program, graph, namespaces, loads, &rivals, &other_names);
    let mut together = Together { program, attributes: &attributes, other_names, new_packages };
    together.settle(loads, &mut conversions);

    let bases = conversions.iter().flatten().map(|it| it.name.base.as_path()).collect();
    let staying = loads.iter().filter(|load| conversions[load.id].is_err());
    let lines = PathLines::new(program, loads, &rivals, together.run_by_other_name(staying), bases);
    let converted = |conversion: Conversion<'p>| {
        let (import, load) = (together.check(&conversion)?.clone(), conversion.load);
        let need = match load.import.can_run() && !import.is_relative() {
            true => lines.need(load.importer, load.import.at, &conversion.name.base),
            false => Need::Nothing,
        };
        Ok(Converted { conversion, import, need })
    };
    conversions.into_par_iter().map(|conversion| conversion.and_then(converted)).collect()
}

/// The rules that depend on which loads stay.
struct Together<'a, 'p> {
    program: &'p Program<'p>,
    attributes: &'a PackageAttributes<'a>,
    other_names: OtherNames<'p>,
    new_packages: NewPackages<'a>,
}

impl<'p> Together<'_, 'p> {
    /// The spelling that the conversion can have, beside the loads that stay so far.
    fn check<'c>(&self, conversion: &'c Conversion) -> Result<&'c PlainImport, Obstacle> {
        let load = conversion.load;
        if load.import.can_run() {
            self.other_names.check(conversion)?;
            self.new_packages.check(conversion, &self.other_names)?;
        }
        match (&conversion.relative, self.other_names.cause(load.importer), &conversion.absolute) {
            // Under another name, the importer may have no package for a relative import.
            (Some(relative), None, _) => Ok(relative),
            (_, _, Err(obstacle)) => Err(obstacle.clone()),
            (_, _, Ok(absolute)) if !load.import.can_run() => Ok(absolute),
            (_, _, Ok(absolute)) => {
                self.other_names.check_top_name_is_free(conversion).map(|()| absolute)
            }
        }
    }

    /// Turns conversions into obstacles until no rule objects to any that is left.
    fn settle(&mut self, loads: &[Load<'p>], conversions: &mut [Result<Conversion<'p>, Obstacle>]) {
        let mut by_module = vec![Vec::new(); self.program.ids().len()];
        let mut by_top_name = FxHashMap::<&str, Vec<LoadId>>::default();
        for (load, conversion) in loads.iter().zip(conversions.iter_mut()) {
            by_module[load.importer].push(load.id);
            if let Ok(new) = conversion {
                new.runs()
                    .chain(load.found.file)
                    .for_each(|module| by_module[module].push(load.id));
                by_top_name.entry(&new.name.steps[0]).or_default().push(load.id);
            }
            // This comes before any load is kept, so that a load's own obstacle is the one reported.
            self.refuse_if_needed(conversion);
        }
        let mut pending =
            VecDeque::from_iter((0..loads.len()).filter(|&id| conversions[id].is_err()));
        while let Some(id) = pending.pop_front() {
            self.refuse_if_needed(&mut conversions[id]);
            if conversions[id].is_err() && loads[id].import.can_run() {
                let (modules, names) = self.keep(&loads[id]);
                pending.extend(modules.into_iter().flat_map(|module| &by_module[module]));
                pending
                    .extend(names.into_iter().filter_map(|name| by_top_name.get(name)).flatten());
            }
        }
    }

    fn refuse_if_needed(&self, conversion: &mut Result<Conversion<'p>, Obstacle>) {
        if let Some(obstacle) = conversion.as_ref().ok().and_then(|it| self.check(it).err()) {
            *conversion = Err(obstacle);
        }
    }

    /// Records that a load stays. Returns the modules and the top-level names that this changes.
    fn keep(&mut self, load: &Load<'p>) -> (Vec<ModuleId>, Vec<&'p str>) {
        let (mut renamed, names) = self.other_names.keep(load);
        let mut modules = Vec::new();
        // Say `pkg` has an attribute `X`, and this load runs `pkg/X.py` before `pkg` has started. A
        // later `import pkg.X` then overwrites the attribute, but not if the load had made a member.
        for target in load.targets() {
            let Some(&package) = self.program[target].packages.last() else { continue };
            let name = bare_name(&self.program[target].path);
            if !self.other_names.joins_package(load, target)
                && self.attributes.check_not_overwritten(package, &name).is_err()
            {
                modules.extend(self.new_packages.mark(package, Hazard::Load(load.id)));
                if !self.program[package].is_top_level() {
                    renamed.extend(self.other_names.mark(
                        &self.program[package].folder.path,
                        Cause::Load(load.id),
                        0,
                    ));
                }
            }
        }
        for module in renamed {
            modules.push(module);
            modules.extend(self.new_packages.mark(module, Hazard::Load(load.id)));
        }
        (modules, names)
    }

    /// For each module, whether it can run other than through an import of its dotted name.
    fn run_by_other_name<'l>(&self, staying: impl Iterator<Item = &'l Load<'l>>) -> Vec<bool> {
        let mut is_loaded = vec![false; self.program.ids().len()];
        for load in staying.filter(|load| load.import.can_run()) {
            for target in load.targets() {
                is_loaded[target] |= !self.other_names.finds_by_dotted_name(load, target);
            }
        }
        let runs_otherwise = |id| {
            self.other_names.cause(id).is_some()
                || self.program.with_packages(id).any(|it| is_loaded[it])
        };
        self.program.ids().map(runs_otherwise).collect()
    }
}

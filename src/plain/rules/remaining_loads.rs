//! The loads that stay, and the imports that know a file by another name. An ordinary import beside
//! those could run a file twice, or get a namesake.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::bare_names::BareNames;
use super::package_attributes::overwriting_submodules;
use crate::format::PlainImport;
use crate::plain::conversion::{Conversion, Route};
use crate::plain::names::{DottedName, bare_name};
use crate::plain::obstacle::Obstacle;
use crate::plain::program::{FileKind, Import, Link, Load, ModuleId, Program, Timing, Value};
use crate::report::Kind;
use crate::source::find::Bound;

/// What holds whichever loads stay.
pub struct Facts<'p> {
    program: &'p Program<'p>,
    bare_names: &'p BareNames,
    /// For a module that is imported under a second name: that name, and the importer.
    other_names: FxHashMap<ModuleId, (String, ModuleId)>,
    overwriting_submodules: FxHashSet<ModuleId>,
    /// For each package, what may run because it does.
    closures: Vec<OnceLock<Closure>>,
}

struct Closure {
    /// Sorted, so that a warning always names the same one.
    modules: Vec<ModuleId>,
    /// One that would raise when the package is imported.
    faulty: Option<ModuleId>,
}

/// What follows from one set of loads that stay.
pub struct Remaining<'p> {
    facts: &'p Facts<'p>,
    /// For a module that may run under its bare name alone, the file of a load that does that.
    loaded_bare: FxHashMap<ModuleId, ModuleId>,
    /// For a bare name, each module that a load registers under it, and the file of that load.
    registered: FxHashMap<&'p str, Vec<(Option<ModuleId>, ModuleId)>>,
    /// For a package's attribute that a load sets to some deeper file, or must not find, the file
    /// of that load.
    attributes: FxHashMap<(ModuleId, &'p str), ModuleId>,
    /// For a package, a submodule that is both loaded and imported, and has an attribute's name.
    /// Say `app` sets `Config`, and `import app.Config` replaces that with the module. If a new
    /// import runs `app` before the load of `Config.py`, the load registers `app.Config` itself.
    /// The import then has nothing to run, and the attribute is never replaced.
    contested: FxHashMap<ModuleId, ModuleId>,
}

impl<'p> Facts<'p> {
    pub fn new(program: &'p Program<'p>, bare_names: &'p BareNames) -> Self {
        let mut other_names = FxHashMap::default();
        for user in program.ids() {
            for (import, link) in
                program.imports(user).filter(|(import, _)| import.timing != Timing::Never)
            {
                let Some(steps) = import.absolute_steps() else { continue };
                for &module in link.runs.iter().chain(&link.may_run) {
                    let bare = bare_name(&program[module].path);
                    let is_own = |name: &DottedName| {
                        name.steps.iter().zip(&steps).all(|(own, step)| own == step)
                            && name.steps.len() <= steps.len()
                    };
                    if !(program[module].is_on_path
                        && program[module].name.as_ref().is_some_and(is_own))
                    {
                        let len = steps
                            .iter()
                            .position(|step| *step == bare)
                            .map_or(steps.len(), |last| last + 1);
                        other_names.entry(module).or_insert_with(|| (steps[..len].join("."), user));
                    }
                }
            }
        }
        let closures = program.ids().map(|_| OnceLock::new()).collect();
        let overwriting_submodules = overwriting_submodules(program);
        Self { program, bare_names, other_names, overwriting_submodules, closures }
    }

    fn closure(&self, package: ModuleId) -> &Closure {
        self.closures[package].get_or_init(|| {
            let at_import = self.program.reachable(&[package], |timing| {
                matches!(timing, Timing::AtImport | Timing::InCall)
            });
            let mut modules = Vec::from_iter(
                self.program.reachable(&[package], |timing| timing != Timing::Never),
            );
            modules.sort_unstable();
            Closure {
                modules,
                faulty: at_import.into_iter().filter(|&module| self.would_raise(module)).min(),
            }
        })
    }

    /// With just the import folders on `sys.path`.
    fn would_raise(&self, module: ModuleId) -> bool {
        let program = self.program;
        let folders = &program[module].import_folders.folders;
        let fails = |(index, (import, link)): (usize, (&Import, &Link))| {
            let needs_other_folder = link.may_run.is_empty()
                && link.found_in.as_ref().is_some_and(|folder| !folders.contains(folder));
            (import.is_unconditional || import.timing == Timing::InCall)
                && (link.is_broken || needs_other_folder || self.lacks_attribute(module, index))
        };
        program[module].code.raises || program.imports(module).enumerate().any(fails)
    }

    /// Whether the import with this index takes a name that its module does not have.
    fn lacks_attribute(&self, importer: ModuleId, index: usize) -> bool {
        let program = self.program;
        let Value::Attribute { of, name, otherwise: None } = &program[importer].links[index].value
        else {
            return false;
        };
        let is_bound = if *of == importer {
            // `from . import name` in an `__init__.py` finds only what the lines above have bound.
            let position = program[importer].code.position_of(index).unwrap_or(usize::MAX);
            program.bound_after(importer, name).is_some_and(|steps| steps <= position)
        } else {
            program.bindings(*of).bound(name) == Bound::Surely || program.may_bind(*of, name)
        };
        !is_bound && program.package_folder(*of).is_none_or(|folder| !folder.has_name_like(name))
    }
}

impl<'p> Remaining<'p> {
    pub fn new(facts: &'p Facts<'p>, loads: impl Iterator<Item = Load<'p>>) -> Self {
        let loads = Vec::from_iter(loads.filter(|load| load.import.timing != Timing::Never));
        let (loaded_bare, registered, attributes, contested) = Default::default();
        let mut remaining = Self { facts, loaded_bare, registered, attributes, contested };
        loads.iter().for_each(|load| remaining.register(load));
        // A file that runs under its bare name has not run its package, and so its own loads count.
        loop {
            let known = remaining.loaded_bare.len();
            for load in &loads {
                for target in load.link.runs.iter().copied().chain(load.fallback()) {
                    if !remaining.keeps_one_name(load, target) {
                        remaining.loaded_bare.entry(target).or_insert(load.importer);
                    }
                }
            }
            if remaining.loaded_bare.len() == known {
                return remaining;
            }
        }
    }

    fn register(&mut self, load: &Load<'p>) {
        let (request, found) = (&load.search.request, load.found);
        if let Some((name, reference)) = request.reference_name().zip(found.reference) {
            self.registered.entry(name).or_default().push((Some(reference), load.importer));
            let takes_other_file = found.file.is_some()
                && found.file != self.facts.program.submodule(reference, &request.name);
            if takes_other_file || found.kind == Kind::Missing {
                self.attributes.entry((reference, &request.name)).or_insert(load.importer);
            }
        }
        if found.file.is_some() || found.kind == Kind::Archive {
            self.registered.entry(&request.name).or_default().push((found.file, load.importer));
        }
        for &target in &load.link.runs {
            if self.facts.overwriting_submodules.contains(&target)
                && let Some(&package) = self.facts.program[target].packages.last()
            {
                self.contested.entry(package).or_insert(target);
            }
        }
    }

    /// Whether the load gives its target the name that an ordinary import would, or finds it there.
    fn keeps_one_name(&self, load: &Load, target: ModuleId) -> bool {
        let (importer, module) = (&self.facts.program[load.importer], &self.facts.program[target]);
        // A package that holds the importer has started, and a module of one becomes its member.
        // That takes today's loader, which a file that no run rewrites may not have.
        let is_member =
            module.is_in_package() && importer.is_rewritable && load.search.key.is_some();
        module.name.as_ref().is_some_and(|name| name.steps.len() == 1)
            || (is_member && self.has_started(load.importer, target))
    }

    /// Whether the package in the folder of `module` has surely started when the importer runs.
    fn has_started(&self, importer: ModuleId, module: ModuleId) -> bool {
        let program = self.facts.program;
        program[importer].path.starts_with(&program[module].folder.path)
            && self.runs_under_own_name(importer)
    }

    fn runs_under_own_name(&self, module: ModuleId) -> bool {
        let own = &self.facts.program[module];
        own.kind == FileKind::Module
            && !own.may_be_script()
            && !self.has_second_name(module)
            && !self.is_in_renamed_package(module)
    }

    fn is_in_renamed_package(&self, module: ModuleId) -> bool {
        let program = self.facts.program;
        let itself = program[module].is_package().then_some(module);
        program[module]
            .packages
            .iter()
            .copied()
            .chain(itself)
            .any(|package| self.has_second_name(package))
    }

    fn has_second_name(&self, module: ModuleId) -> bool {
        self.loaded_bare.contains_key(&module) || self.facts.other_names.contains_key(&module)
    }

    /// The import that the conversion can be written as, beside these loads.
    pub fn check(&self, conversion: &Conversion) -> Result<PlainImport, Obstacle> {
        let (program, importer) = (self.facts.program, conversion.load.importer);
        let has_package = match program[importer].code.needs_package {
            true => !self.is_in_renamed_package(importer),
            false => self.runs_under_own_name(importer),
        };
        let relative = conversion.relative.clone().filter(|_| has_package);
        if conversion.load.import.timing == Timing::Never {
            return relative.map_or_else(|| conversion.absolute.clone(), Ok);
        }
        let mut may_run = conversion.runs().chain(conversion.load.fallback());
        may_run.try_for_each(|module| self.check_runs_once(module))?;
        self.check_attributes(conversion)?;
        // The new import no longer names the reference, and relies on an `import Ref` to run it.
        // That fails if a load has given the name `Ref` to another file.
        if let Route::BelowReference(reference) = conversion.route
            && program[reference].code.has_effects
        {
            self.check_top_name_is_free(reference)?;
        }
        let not_started =
            conversion.new_packages().filter(|&package| !self.has_started(importer, package));
        if let Some(import) = relative {
            not_started
                .filter(|&package| {
                    !program[importer].path.starts_with(&program[package].folder.path)
                })
                .try_for_each(|package| self.check_can_run(package))?;
            return Ok(import);
        }
        let import = conversion.absolute.clone()?;
        self.check_top_name_is_free(conversion.module)?;
        not_started.into_iter().try_for_each(|package| self.check_can_run(package))?;
        Ok(import)
    }

    fn check_runs_once(&self, module: ModuleId) -> Result<(), Obstacle> {
        let show = |module: &ModuleId| self.facts.program.show(*module);
        if let Some((name, user)) = self.facts.other_names.get(&module) {
            return Err(Obstacle::ImportedByOtherName {
                file: show(&module),
                name: name.clone(),
                user: show(user),
            });
        }
        match self.loaded_bare.get(&module) {
            Some(user) => Err(Obstacle::StillLoaded { file: show(&module), user: show(user) }),
            None => Ok(()),
        }
    }

    /// Python looks in `sys.modules` before it looks on `sys.path`.
    fn check_top_name_is_free(&self, imported: ModuleId) -> Result<(), Obstacle> {
        let program = self.facts.program;
        let Some(name) = &program[imported].name else { return Ok(()) };
        let top = name.steps[0].as_str();
        let is_top = |module: &ModuleId| {
            program[*module].name.as_ref().is_some_and(|name| name.steps.len() == 1)
        };
        let own = program.with_packages(imported).next().filter(is_top);
        let mut loads = self.registered.get(top).into_iter().flatten();
        match loads.find(|(module, _)| module.is_none() || *module != own) {
            Some((_, user)) => {
                Err(Obstacle::Namesake { name: top.into(), user: program.show(*user) })
            }
            None => Ok(()),
        }
    }

    /// The import must not change what other code gets for `package.name`.
    fn check_attributes(&self, conversion: &Conversion) -> Result<(), Obstacle> {
        let (program, importer) = (self.facts.program, conversion.load.importer);
        for package in conversion.runs().filter(|&package| !self.has_started(importer, package)) {
            if let Some(&submodule) = self.contested.get(&package) {
                let name = bare_name(&program[submodule].path);
                return Err(Obstacle::PackageAttribute { init: program.show(package), name });
            }
        }
        // Importing `package.name` sets what `from FooFinder.package import name` takes.
        for &package in conversion.packages {
            let depth = program[package].name.as_ref().map_or(0, |name| name.steps.len());
            let Some(next) = conversion.name.steps.get(depth) else { continue };
            if let Some(user) = self.attributes.get(&(package, next.as_str())) {
                return Err(Obstacle::Namesake { name: next.clone(), user: program.show(*user) });
            }
        }
        Ok(())
    }

    /// A package that did not run before must raise nothing, and give no file a second run.
    fn check_can_run(&self, package: ModuleId) -> Result<(), Obstacle> {
        let (program, closure) = (self.facts.program, self.facts.closure(package));
        let is_at_risk = |&module: &ModuleId| {
            self.has_second_name(module)
                || self.contested.contains_key(&module)
                || self.facts.bare_names.involves(program, module)
        };
        match closure.faulty.or_else(|| closure.modules.iter().copied().find(is_at_risk)) {
            Some(file) => Err(Obstacle::PackageIsUnsafe {
                init: program.show(package),
                file: program.show(file),
            }),
            None => Ok(()),
        }
    }
}

//! A load registers its target under the bare name, and an ordinary `import X` anywhere then gets it.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::plain::conversion::Conversion;
use crate::plain::names::{DottedName, bare_name};
use crate::plain::obstacle::Obstacle;
use crate::plain::program::{ModuleId, Program, Timing};
use crate::resolve::stdlib;
use crate::source::find::Bound;

#[derive(Default)]
pub struct BareNames {
    /// For a loaded module, one that may import it by its bare name.
    users: FxHashMap<ModuleId, ModuleId>,
    /// The bare names of those loaded modules.
    names: FxHashSet<String>,
    /// Each module that has such an import.
    all_users: FxHashSet<ModuleId>,
}

impl BareNames {
    /// A conversion counts as the import that it may become. Otherwise the result would depend on
    /// which of two files is converted first.
    pub fn new<'c>(
        program: &Program,
        conversions: impl Iterator<Item = &'c Conversion<'c>>,
    ) -> Self {
        let loaded = loaded_by_name(program);
        let mut found = Self::default();
        let mut note = |user: ModuleId, steps: &[&str], variable: Option<&str>| {
            for &target in loaded.get(steps[0]).into_iter().flatten() {
                if fits(program, target, user, steps, variable) {
                    found.users.entry(target).or_insert(user);
                    found.names.insert(steps[0].into());
                    found.all_users.insert(user);
                }
            }
        };
        for user in program.ids() {
            for import in
                program[user].code.imports.iter().filter(|import| import.timing != Timing::Never)
            {
                if let Some(steps) = import.absolute_steps().filter(|steps| !steps.is_empty()) {
                    note(user, &steps, import.variable.as_deref());
                }
            }
        }
        for Conversion { load, absolute, relative, .. } in conversions {
            let (Ok(import), None) = (absolute, relative) else { continue };
            let steps =
                import.from.iter().flat_map(|from| from.split('.')).chain([import.name.as_str()]);
            if load.import.timing != Timing::Never {
                note(load.importer, &Vec::from_iter(steps), load.import.variable.as_deref());
            }
        }
        found
    }

    pub fn check(&self, program: &Program, conversion: &Conversion) -> Result<(), Obstacle> {
        let mut targets = conversion.load.link.runs.iter();
        let Some((target, user)) = targets.find_map(|target| self.users.get_key_value(target))
        else {
            return Ok(());
        };
        let (target, user) = (&program[*target], program.show(*user));
        let name = bare_name(&target.path);
        let dotted = target.name.as_ref().map_or_else(|| name.clone(), |name| name.dotted());
        Err(Obstacle::ImportedByBareName { name, user, dotted })
    }

    /// Whether the module has an import that depends on a load, or has the name that one asks for.
    pub fn involves(&self, program: &Program, module: ModuleId) -> bool {
        self.all_users.contains(&module) || self.names.contains(&bare_name(&program[module].path))
    }
}

/// The modules that loads run, where an import of the bare name could mean that module.
fn loaded_by_name(program: &Program) -> FxHashMap<String, Vec<ModuleId>> {
    let mut importers = BTreeMap::<_, Vec<_>>::new();
    for load in program.loads().filter(|load| load.import.timing != Timing::Never) {
        for &target in &load.link.runs {
            importers.entry(target).or_default().push(load.importer);
        }
    }
    let mut by_name = FxHashMap::<_, Vec<_>>::default();
    for (target, importers) in importers {
        let (module, bare) = (&program[target], bare_name(&program[target].path));
        let starts_with_bare = module.name.as_ref().filter(|name| name.steps[0] == bare);
        // For `app/app.py`, the package `app` may have taken the name before any load runs.
        let package_is_first = || {
            module.packages.first().is_some_and(|&top| runs_before_all(program, top, &importers))
        };
        let keeps_name =
            starts_with_bare.is_some_and(|name| name.steps.len() == 1 || package_is_first());
        // `app/json.py` is not what `import json` is meant to get.
        let means_standard_library = stdlib::has(&bare) && !program[target].packages.is_empty();
        if !(keeps_name || means_standard_library || wraps_library(program, target)) {
            by_name.entry(bare).or_default().push(target);
        }
    }
    by_name
}

/// Whether the package holds each of the modules, and has surely started when one of them runs. A
/// script in the package does not start it, and neither does a load from outside of a file in it.
fn runs_before_all(program: &Program, package: ModuleId, modules: &[ModuleId]) -> bool {
    let is_inside = |id: ModuleId| program[id].path.starts_with(&program[package].folder.path);
    let scripts = program.ids().filter(|&id| program[id].may_be_script() && !program[id].is_main());
    let loaded_from_outside = program
        .loads()
        .filter(|load| load.import.timing != Timing::Never && !is_inside(load.importer))
        .filter_map(|load| load.link.runs.first().copied());
    let ways_in = Vec::from_iter(scripts.chain(loaded_from_outside).filter(|&id| is_inside(id)));
    let may_run_first =
        program.reachable_without(&ways_in, Some(package), |timing| timing != Timing::Never);
    modules.iter().all(|&id| id == package || is_inside(id) && !may_run_first.contains(&id))
}

/// `app/yaml.py` that says `import yaml` works only if the library has that name. A script
/// in `app` rules that out, since it puts the file itself first on `sys.path`.
fn wraps_library(program: &Program, module: ModuleId) -> bool {
    let is_script_beside = |other: ModuleId| {
        let other = &program[other];
        other.folder.path == program[module].folder.path
            && other.may_be_script()
            && !other.is_main()
    };
    let mut imports = program[module].imports_of_own_name();
    imports.any(|(import, link)| link.runs.is_empty() && import.timing == Timing::AtImport)
        && !program.ids().any(is_script_beside)
}

/// Whether an import of `steps` could be meant for the target. It is not if the user takes
/// attributes from it, and the target has none of them.
fn fits(
    program: &Program,
    target: ModuleId,
    user: ModuleId,
    steps: &[&str],
    variable: Option<&str>,
) -> bool {
    let has = |name: &str| {
        program.bindings(target).bound(name) != Bound::Never
            || program.submodule(target, name).is_some()
    };
    if let Some(second) = steps.get(1) {
        // `import p.p` names `p/p/__init__.py` by its dotted name, and not by its bare one.
        let is_dotted = |name: &DottedName| {
            name.steps.len() > 1 && name.steps.iter().eq(steps.iter().take(name.steps.len()))
        };
        return has(second) && !program[target].name.as_ref().is_some_and(is_dotted);
    }
    let attribute = |dotted| {
        let mut steps = str::split(dotted, '.');
        (steps.next() == variable).then(|| steps.next())?
    };
    let mut attributes = program[user].code.names_used().filter_map(attribute).peekable();
    attributes.peek().is_none() || attributes.any(has)
}

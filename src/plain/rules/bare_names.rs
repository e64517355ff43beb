//! A load registers its target under the bare name, and an ordinary `import X` anywhere then gets it.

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
    // For each loaded module, whether all its loads stand in its own top-level package.
    let mut loaded = std::collections::BTreeMap::new();
    for load in program.loads().filter(|load| load.import.timing != Timing::Never) {
        for &target in &load.link.runs {
            let top = program[target].packages.first().map(|&top| &program[top].folder.path);
            let is_inside = top.is_some_and(|top| program[load.importer].path.starts_with(top));
            *loaded.entry(target).or_insert(true) &= is_inside;
        }
    }
    let mut by_name = FxHashMap::<_, Vec<_>>::default();
    for (target, is_loaded_from_inside) in loaded {
        let (module, bare) = (&program[target], bare_name(&program[target].path));
        let starts_with_bare = module.name.as_ref().filter(|name| name.steps[0] == bare);
        // In `app/app.py`, the package has taken the name before any load in it runs.
        let keeps_name =
            starts_with_bare.is_some_and(|name| name.steps.len() == 1 || is_loaded_from_inside);
        // `app/json.py` is not what `import json` is meant to get.
        let means_standard_library = stdlib::has(&bare) && !program[target].packages.is_empty();
        if !(keeps_name || means_standard_library || wraps_library(program, target, &bare)) {
            by_name.entry(bare).or_default().push(target);
        }
    }
    by_name
}

/// `app/yaml.py` that says `import yaml` works only if the library has that name. A script
/// in `app` rules that out, since it puts the file itself first on `sys.path`.
fn wraps_library(program: &Program, module: ModuleId, name: &str) -> bool {
    let is_script_beside = |other: ModuleId| {
        let other = &program[other];
        other.folder.path == program[module].folder.path
            && other.may_be_script()
            && !other.is_main()
    };
    !program[module].is_package()
        && program.imports(module).any(|(import, link)| {
            import.absolute_steps().is_some_and(|steps| steps.first() == Some(&name))
                && link.runs.is_empty()
                && import.timing == Timing::AtImport
        })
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

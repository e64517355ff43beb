//! A load registers its target under the bare name, so a later `import util` gets `app/util.py`.
//! An ordinary import must then give the file that same name.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::plain::analysis::{Analysis, RunKind};
use crate::plain::conversion::{Conversion, Route};
use crate::plain::obstacle::Obstacle;
use crate::program::code::{Import, Timing};
use crate::program::dotted_name::bare_name;
use crate::program::{Load, ModuleId, Occurrences, Program, may_mean};
use crate::resolve::stdlib;

pub struct BareNames<'a, 'p> {
    analysis: &'a Analysis<'p>,
    /// For each target of a load, the modules that may mean it when they import its bare name.
    users: FxHashMap<ModuleId, Occurrences<ModuleId>>,
}

impl<'a, 'p> BareNames<'a, 'p> {
    pub fn new(analysis: &'a Analysis<'p>) -> Self {
        let program = analysis.program;
        let mut imports = FxHashMap::<_, Vec<_>>::default();
        for user in program.ids() {
            for (import, _) in program[user].imports() {
                import
                    .top_name()
                    .inspect(|name| imports.entry(*name).or_default().push((user, import)));
            }
        }
        let users = |target: ModuleId| {
            let imports = imports.get(&*bare_name(&program[target].path))?;
            Some((target, users(program, target, imports)))
        };
        let targets = FxHashSet::from_iter(analysis.loads.iter().flat_map(Load::targets));
        Self { analysis, users: targets.into_iter().filter_map(users).collect() }
    }

    pub fn check(&self, conversion: &Conversion) -> Result<(), Obstacle> {
        let program = self.analysis.program;
        for &target in &conversion.load.link.runs {
            if let Some(&user) =
                self.users.get(&target).and_then(|it| it.find(&conversion.importer.processes))
                && self.loses_bare_name(conversion, target)
            {
                let (user, file) = (program.show(user), program.show(target));
                let name = bare_name(&program[target].path);
                let cause =
                    format!("{user} imports `{name}` by that name alone, and so may get {file}");
                let way_out =
                    "import that file with FooFinder there too, or rename it if another is meant";
                return Err(Obstacle::new(cause, way_out).unless_forced());
            }
        }
        Ok(())
    }

    /// Whether the load may register `target` under its bare name, and the conversion does not.
    fn loses_bare_name(&self, conversion: &Conversion, target: ModuleId) -> bool {
        let (Analysis { program, run_order, .. }, load) = (self.analysis, conversion.load);
        let module = &program[target];
        if conversion.route == Route::BelowReference(target) && module.is_outermost() {
            // The new import passes the reference by, but `import Ref` above gives it that name.
            if run_order.has_run(load.importer, load.import.at, target, RunKind::ByBareName) {
                return false;
            }
        }
        // For `app/app.py`, the package has that name first.
        let has_namesake_around = module.packages.first().is_some_and(|&top| {
            let has_started =
                program.is_inside(load.importer, top) && !conversion.importer.starts.by_path;
            bare_name(&program[top].path) == bare_name(&module.path)
                && (load.reference() == Some(top) || has_started)
        });
        let keeps_name =
            conversion.runs().any(|id| id == target) && conversion.name_of(module).steps.len() == 1;
        !(keeps_name || has_namesake_around)
    }
}

/// `imports` are all that ask for the bare name of `target`, each with its module.
fn users(
    program: &Program,
    target: ModuleId,
    imports: &[(ModuleId, &Import)],
) -> Occurrences<ModuleId> {
    let (module, mut users) = (&program[target], Occurrences::default());
    let name = bare_name(&module.path);
    // `app/json.py` is not what `import json` is meant to get. And `app/yaml.py` that says
    // `import yaml` works only if a library has that name.
    let wraps_library = module.imports().any(|(import, link)| {
        import.top_name() == Some(&name)
            && import.timing == Timing::AtImport
            && link.runs.is_empty()
    });
    if !module.is_outermost() && (stdlib::has(&name) || (wraps_library && !module.is_package())) {
        return users;
    }
    for &(id, import) in imports {
        let user = &program[id];
        // In `app/app/`, which a load has run as `app`, the outer package has not started.
        let means_own_package = user.imports_own_package(import) && !program.is_inside(id, target);
        if user.processes.meets(&module.processes)
            && !users.processes().covers(&user.processes)
            && !means_own_package
            && may_mean(program.resolver, user, import, &module.path)
        {
            users.add(id, &user.processes);
        }
    }
    users
}

#[test]
fn an_import_of_the_bare_name_keeps_the_load_only_in_its_own_process() {
    crate::plain::testing::check(&[
        (
            "X.py: | a/__init__.py: | a/X.py: | a/y.py: FOO import X | z.py: import a.y, X",
            "imports `X` by that name alone",
        ),
        ("a/__init__.py: | a/X.py: | y.py: import X | z.py: FOO import X", "[from a import X]"),
        (
            "a/__init__.py: | a/json.py: | z.py: FOO import json\nimport json as j",
            "[from a import json]",
        ),
    ]);
}

//! A load registers its target under the bare name, so a later `import util` gets `app/util.py`.
//! An ordinary import must then give the file that same name.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::plain::conversion::{Conversion, Route};
use crate::plain::naming::SecondNames;
use crate::plain::obstacle::Obstacle;
use crate::program::code::{Import, Timing};
use crate::program::dotted_name::bare_name;
use crate::program::{Analysis, Link, Load, ModuleId, Occurrences, Program, RunKind, may_mean};
use crate::project::Memo;
use crate::resolve::stdlib;

pub struct BareNames<'a, 'p> {
    analysis: &'a Analysis<'p>,
    program: &'p Program<'p>,
    /// The absolute imports, by their first steps.
    imports: FxHashMap<&'p str, Vec<(ModuleId, &'p Import, &'p Link)>>,
    users: Memo<ModuleId, Arc<Occurrences<ModuleId>>>,
}

impl<'a, 'p> BareNames<'a, 'p> {
    pub fn new(analysis: &'a Analysis<'p>) -> Self {
        let program = analysis.program;
        let mut imports = FxHashMap::<_, Vec<_>>::default();
        for user in program.ids() {
            for (import, link) in program[user].imports() {
                if let Some(name) = import.top_name() {
                    imports.entry(name).or_default().push((user, import, link));
                }
            }
        }
        Self { analysis, program, imports, users: Memo::default() }
    }

    /// The modules whose import of a target's bare name gets that file only if a load has run first.
    pub fn dependent_importers(&self, target: ModuleId) -> Vec<ModuleId> {
        let is_found_anyway = |link: &Link| {
            link.found_in.len() == 1
                && link.runs.first() == Some(&target)
                && self.program[target].is_outermost()
        };
        let imports = self.imports_of_name(target).iter();
        imports.filter(|(_, _, link)| !is_found_anyway(link)).map(|(user, ..)| *user).collect()
    }

    fn imports_of_name(&self, target: ModuleId) -> &[(ModuleId, &'p Import, &'p Link)] {
        let name = bare_name(&self.program[target].path);
        self.imports.get(name.as_str()).map_or(&[], Vec::as_slice)
    }

    /// The modules that may mean `target` when they import its bare name.
    pub fn users(&self, target: ModuleId) -> Arc<Occurrences<ModuleId>> {
        let (program, module) = (self.program, &self.program[target]);
        self.users.get(&target, || {
            let mut users = Occurrences::default();
            if self.means_library(target) {
                return Arc::new(users);
            }
            for &(user, import, _) in self.imports_of_name(target) {
                let (code, processes) = (&program[user].code, &program[user].processes);
                // In `app/app/`, which a load has run as `app`, the outer package has not started.
                let means_own_package =
                    program[user].imports_own_package(import) && !program.is_inside(user, target);
                if processes.meets(&module.processes)
                    && !means_own_package
                    && may_mean(program.resolver, code, import, &module.path)
                {
                    users.add(user, processes);
                }
            }
            Arc::new(users)
        })
    }

    /// `app/json.py` is not what `import json` is meant to get. And `app/yaml.py` that says
    /// `import yaml` works only if a library has that name.
    fn means_library(&self, target: ModuleId) -> bool {
        let (module, name) = (&self.program[target], bare_name(&self.program[target].path));
        let wraps_library = module.imports().any(|(import, link)| {
            import.top_name() == Some(&name)
                && import.timing == Timing::AtImport
                && link.runs.is_empty()
        });
        !module.is_outermost() && (stdlib::has(&name) || (wraps_library && !module.is_package()))
    }

    /// Whether `import Ref` above gives its bare name to a reference that the new import passes by.
    fn is_imported_above(&self, conversion: &Conversion, target: ModuleId) -> bool {
        let Load { importer, import, .. } = conversion.load;
        conversion.route == Route::BelowReference(target)
            && self.program[target].is_outermost()
            && self.analysis.run_order.has_run(importer, import.at, target, RunKind::ByBareName)
    }

    pub fn check(
        &self,
        conversion: &Conversion,
        second_names: &SecondNames,
    ) -> Result<(), Obstacle> {
        let (program, load) = (self.program, &conversion.load);
        for &target in &load.link.runs {
            if conversion.keeps_bare_name(program, target)
                || !second_names.registers(load, target)
                || self.is_imported_above(conversion, target)
            {
                continue;
            }
            if let Some(&user) = self.users(target).find(&conversion.importer.processes) {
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
}

#[test]
fn an_import_of_the_bare_name_keeps_the_load_only_in_its_own_process() {
    crate::plain::testing::check(&[
        (
            "a/__init__.py: | a/X.py: | z.py: FOO import X\nimport X as Y",
            "imports `X` by that name alone",
        ),
        ("a/__init__.py: | a/X.py: | y.py: import X | z.py: FOO import X", "[from a import X]"),
        (
            "a/__init__.py: | a/json.py: | z.py: FOO import json\nimport json as j",
            "[from a import json]",
        ),
    ]);
}

//! `from FooFinder.Ref import X` does three things that its ordinary import may not. It runs `Ref`,
//! it sets `Ref.X`, and it takes the file `X.py` if a half-run `Ref` has no `X` yet.

use rustc_hash::FxHashMap;

use crate::plain::conversion::{Conversion, Route, attribute_or_file};
use crate::plain::obstacle::Obstacle;
use crate::program::code::Timing;
use crate::program::dotted_name::bare_name;
use crate::program::path_finder::{Holding, holding};
use crate::program::{Analysis, ModuleId, Occurrences, Program, RunKind, Value};
use crate::source::find::OrdinaryImport;

pub struct References<'a, 'p> {
    analysis: &'a Analysis<'p>,
    program: &'p Program<'p>,
    /// For a module and a name, the modules that take that attribute from it. `*` stands for any.
    attribute_users: FxHashMap<(ModuleId, &'p str), Occurrences<ModuleId>>,
}

impl<'a, 'p> References<'a, 'p> {
    pub fn new(analysis: &'a Analysis<'p>) -> Self {
        let program = analysis.program;
        let mut attribute_users = FxHashMap::<_, Occurrences<_>>::default();
        for id in program.ids() {
            let mut add = |owner, name| {
                attribute_users.entry((owner, name)).or_default().add(id, &program[id].processes);
            };
            let code = &program[id].code;
            for (import, link) in program[id].imports() {
                match (import.ordinary(), link.value) {
                    (
                        Some(OrdinaryImport::From { name, .. }),
                        Value::Attribute { of, .. } | Value::Star(of),
                    ) => add(of, &**name),
                    // `import a.Ref`, and then `a.Ref.X`.
                    (Some(OrdinaryImport::Module { .. }), _) => {
                        for &owner in &link.runs {
                            let names = code.attributes_of(&bare_name(&program[owner].path));
                            names.for_each(|name| add(owner, name));
                        }
                    }
                    _ => {}
                }
                if let (Some(owner), Some(variable)) = (link.bound_module(), &import.variable) {
                    code.attributes_of(variable).for_each(|name| add(owner, name));
                }
            }
        }
        Self { analysis, program, attribute_users }
    }

    pub fn obstacles(&self, conversion: &Conversion) -> Vec<Obstacle> {
        let checks = match (conversion.route, conversion.load.file()) {
            (Route::BelowReference(reference), _) => vec![
                self.check_still_runs(conversion, reference),
                self.check_attribute_is_unused(conversion, reference),
            ],
            (Route::Attribute, Some(file)) => vec![self.check_is_not_half_run(conversion, file)],
            _ => Vec::new(),
        };
        checks.into_iter().filter_map(Result::err).map(Obstacle::unless_forced).collect()
    }

    /// Say `Ref` imports this file before it binds `X`. The load then takes `X.py`, where
    /// `from Ref import X` would raise.
    fn check_is_not_half_run(
        &self,
        conversion: &Conversion,
        file: ModuleId,
    ) -> Result<(), Obstacle> {
        let (program, load, reference) = (self.program, conversion.load, conversion.module);
        let name = load.search.name.request.name.as_str();
        // A package starts before the modules in it, so its top level never meets one half run.
        let starts_first =
            reference != load.importer && program.is_inside(reference, load.importer);
        let may_be_half_run = load.import.timing == Timing::AtImport
            && self.analysis.graph.share_cycle(reference, load.importer)
            && !starts_first;
        match may_be_half_run && program.submodule(reference, name) != Some(file) {
            true => Err(attribute_or_file(program, reference, file, name)),
            false => Ok(()),
        }
    }

    /// `from lib import X` does not run `Ref.py`, which may print or register something.
    fn check_still_runs(
        &self,
        conversion: &Conversion,
        reference: ModuleId,
    ) -> Result<(), Obstacle> {
        let load = conversion.load;
        let has_run = self.analysis.run_order.has_run(
            load.importer,
            load.import.at,
            reference,
            RunKind::Surely,
        );
        let still_runs = conversion.runs().any(|it| it == reference) || has_run;
        if self.program[reference].code.has_effects() && !still_runs {
            let reference = self.program.show(reference);
            let cause =
                format!("the load also runs {reference}, which may do more than define things");
            let name = load.search.name.request.reference_name().unwrap_or_default();
            let way_out = format!("add `from FooFinder import {name}` above it, outside any block");
            return Err(Obstacle::new(cause, way_out));
        }
        Ok(())
    }

    /// Whether the load may give `pkg/X` in place of the deeper file, once something has imported that.
    fn may_get_entry(&self, conversion: &Conversion, package: ModuleId) -> bool {
        let Conversion { load, importer, target, .. } = conversion;
        let (resolver, package) = (self.program.resolver, &self.program[package]);
        match holding(resolver, &package.folder.path, &load.search.name.request.name) {
            Some(Holding::Module) => package.is_package(),
            // With `X/X.py`, taking something that the file defines shows that the file is meant.
            Some(Holding::Namespace) if package.is_package() => {
                let variable = load.import.variable.as_deref().unwrap_or_default();
                let bindings = resolver.bindings_of(&target.path);
                !importer.code.attributes_of(variable).any(|name| bindings.spells_out(name))
            }
            Some(Holding::Namespace) | None => false,
        }
    }

    /// `from lib import X` does not set `Ref.X`, which other code may read.
    fn check_attribute_is_unused(
        &self,
        conversion: &Conversion,
        reference: ModuleId,
    ) -> Result<(), Obstacle> {
        let (module, name) = (&self.program[reference], &*conversion.load.search.name.request.name);
        // To the reference's own functions the attribute is a global variable.
        let is_own = module.code.mentions(name) || self.may_get_entry(conversion, reference);
        let user_of = |name| {
            self.attribute_users.get(&(reference, name))?.find(&conversion.importer.processes)
        };
        let user = if is_own { Some(&reference) } else { user_of(name).or_else(|| user_of("*")) };
        let Some(&user) = user else { return Ok(()) };
        let (user, reference) = (self.program.show(user), self.program.show(reference));
        let cause =
            format!("{user} may use the attribute `{name}` of {reference}, which only a load sets");
        Err(Obstacle::new(
            cause,
            format!("bind `{name}` in {reference}, with an import of that file"),
        ))
    }
}

#[test]
fn the_reference_must_still_run_and_its_attribute_be_unused() {
    crate::plain::testing::check(&[
        ("Ref.py: v = 1 | a/X.py: | z.py: FOO.Ref import X", "[from a import X]"),
        ("Ref.py: print() | a/X.py: | z.py: FOO.Ref import X", "also runs /p/Ref.py"),
        ("Ref.py: print() | a/X.py: | z.py: import Ref\nFOO.Ref import X", "[from a import X]"),
        (
            "Ref.py: print() | a/X.py: | z.py: if a: import Ref\nFOO.Ref import X",
            "also runs /p/Ref.py",
        ),
        ("Ref.py: | a/X.py: | z.py: import Ref\nFOO.Ref import X\nRef.X", "which only a load sets"),
        ("Ref.py: import z\nX = 1 | a/X.py: | z.py: FOO.Ref import X", "only run time can tell"),
    ]);
}

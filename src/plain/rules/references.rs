//! `from FooFinder.Ref import X` does three things that its ordinary import may not. It runs `Ref`,
//! it sets `Ref.X`, and it takes the file `X.py` if a half-run `Ref` has no `X` yet.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::plain::analysis::{Analysis, RunKind};
use crate::plain::conversion::{Conversion, Conversions, Route, attribute_or_file};
use crate::plain::obstacle::Obstacle;
use crate::program::dotted_name::bare_name;
use crate::program::path_finder::{Holding, holding};
use crate::program::{Module, ModuleId, Occurrences, Program, Value};
use crate::source::find::OrdinaryImport;

pub struct References<'a, 'p> {
    analysis: &'a Analysis<'p>,
    program: &'p Program<'p>,
    /// For a reference and a name, the modules that take that attribute from it. `*` stands for any.
    attribute_users: FxHashMap<(ModuleId, &'p str), Occurrences<ModuleId>>,
}

impl<'a, 'p> References<'a, 'p> {
    pub fn new(analysis: &'a Analysis<'p>, conversions: &Conversions<'p>) -> Self {
        let program = analysis.program;
        let (mut references, mut names) = (FxHashSet::default(), FxHashSet::default());
        for conversion in conversions.iter().flatten() {
            if let Route::BelowReference(reference) = conversion.route {
                references.insert(reference);
                names.insert(conversion.load.search.name.request.name.as_str());
            }
        }
        let taken = |module| taken_attributes(program, module, &references, &names);
        let taken: Vec<_> = program.modules.par_iter().map(taken).collect();
        let mut attribute_users = FxHashMap::<_, Occurrences<_>>::default();
        for (id, attributes) in taken.into_iter().enumerate() {
            for attribute in attributes {
                attribute_users.entry(attribute).or_default().add(id, &program[id].processes);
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
        let may_be_half_run = self.analysis.graph.share_cycle(reference, load.importer)
            && program.runs_at_import(load.importer, load.import)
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
        if !still_runs && self.program.has_effects(reference) {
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
        let Conversion { load, target, .. } = conversion;
        let (resolver, package) = (self.program.resolver, &self.program[package]);
        match holding(resolver, &package.folder.path, &load.search.name.request.name) {
            Some(Holding::Module) => package.is_package(),
            // With `X/X.py`, taking something that the file defines shows that the file is meant.
            Some(Holding::Namespace) if package.is_package() => {
                let variable = load.import.variable.as_deref().unwrap_or_default();
                let bindings = resolver.bindings_of(&target.path);
                !self
                    .program
                    .details(load.importer)
                    .attributes_of(variable)
                    .any(|name| bindings.spells_out(name))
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
        let name = &*conversion.load.search.name.request.name;
        // To the reference's own functions the attribute is a global variable.
        let is_own = self.program.details(reference).mentions(name)
            || self.may_get_entry(conversion, reference);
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

/// The attributes that a module takes from the `references`. It may leave out any but the `names`.
fn taken_attributes<'p>(
    program: &'p Program,
    module: &'p Module,
    references: &FxHashSet<ModuleId>,
    names: &FxHashSet<&str>,
) -> Vec<(ModuleId, &'p str)> {
    let (mut taken, mut variables) = (Vec::new(), FxHashSet::default());
    for (import, link) in module.imports() {
        match (import.ordinary(), link.value) {
            (
                Some(OrdinaryImport::From { name, .. }),
                Value::Attribute { of, .. } | Value::Star(of),
            ) => taken.push((of, &**name)),
            // `import a.Ref`, and then `a.Ref.X`.
            (Some(OrdinaryImport::Module { .. }), _) => {
                variables.extend(link.runs.iter().map(|&it| (it, bare_name(&program[it].path))));
            }
            _ => {}
        }
        variables.extend(link.bound_module().zip(import.variable.as_deref().map(String::from)));
    }
    taken.retain(|(owner, _)| references.contains(owner));
    variables.retain(|(owner, _)| references.contains(owner));
    if !variables.is_empty() && module.may_spell(program.tree(), names) {
        for (owner, variable) in variables {
            taken.extend(
                module.details(program.tree()).attributes_of(&variable).map(|name| (owner, name)),
            );
        }
    }
    taken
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

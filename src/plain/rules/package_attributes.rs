//! No package on the way may bind the next step of the dotted name to anything else.
//!
//! `from package import name` takes an attribute of that name before a submodule. And the first
//! import of a submodule overwrites such an attribute, which a load leaves alone.

use rustc_hash::FxHashSet;

use crate::plain::conversion::{Conversion, Route};
use crate::plain::obstacle::Obstacle;
use crate::plain::program::{Load, ModuleId, Namespaces, Program};
use crate::report::Kind;

pub struct PackageAttributes<'p> {
    program: &'p Program<'p>,
    namespaces: &'p Namespaces,
    /// The names that `from FooFinder.package import name` asks for, where they are no submodule.
    /// Such a load sets the attribute to a deeper file, or relies on its absence.
    asked: FxHashSet<(ModuleId, &'p str)>,
}

impl<'p> PackageAttributes<'p> {
    pub fn new(program: &'p Program<'p>, namespaces: &'p Namespaces, loads: &[Load<'p>]) -> Self {
        let mut asked = FxHashSet::default();
        for Load { found, search, .. } in loads {
            let (Some(reference), name) = (found.reference, &*search.request.name) else {
                continue;
            };
            let is_deeper =
                found.file.is_some() && found.file != program.submodule(reference, name);
            if found.kind == Kind::Missing || (is_deeper && found.kind != Kind::Attribute) {
                asked.insert((reference, name));
            }
        }
        Self { program, namespaces, asked }
    }

    pub fn check(&self, conversion: &Conversion) -> Result<(), Obstacle> {
        let steps = &conversion.name.steps;
        for &package in conversion.packages {
            let init = || self.program.show(package);
            if self.program[package].code.assigns("__path__") {
                let cause = format!("{} changes `__path__`", init());
                return Err(Obstacle::new(cause, "make it an ordinary package"));
            }
            let depth = self.program[package].name.as_ref().map_or(0, |name| name.steps.len());
            let Some(next) = steps.get(depth) else { continue };
            match conversion.route {
                _ if depth + 1 < steps.len() => self.check_not_overwritten(package, next)?,
                Route::Attribute => self.check_not_overwritten(package, next)?,
                Route::Module | Route::BelowReference(_) => self.check_not_hidden(package, next)?,
                // The load, too, takes an attribute first.
                Route::Submodule => {}
            }
        }
        Ok(())
    }

    /// Whether the first import of `package.name` leaves the package's attribute as it is.
    pub fn check_not_overwritten(&self, package: ModuleId, name: &str) -> Result<(), Obstacle> {
        let namespace = self.namespaces.of(package);
        // After `from .name import name`, the submodule has had its first import already.
        let is_imported_first = namespace.get(name).is_some_and(|binding| {
            let submodule = self.program.submodule(package, name);
            submodule.is_some_and(|submodule| namespace.has_run(submodule, binding.offset))
        });
        if is_imported_first { Ok(()) } else { self.check_not_bound(package, name) }
    }

    /// Whether `from package import name` gives the submodule.
    fn check_not_hidden(&self, package: ModuleId, name: &str) -> Result<(), Obstacle> {
        self.check_not_bound(package, name)?;
        let namespace = self.namespaces.of(package);
        // Python does not ask `__getattr__` for a submodule that the package has imported.
        let has_run = |submodule| namespace.has_run(submodule, usize::MAX);
        if namespace.is_open && !self.program.submodule(package, name).is_some_and(has_run) {
            return Err(Obstacle::new(
                format!("{} may bind any name, `{name}` too", self.program.show(package)),
                "give up its star import, its `__getattr__` or its use of `globals()` and the like",
            ));
        }
        Ok(())
    }

    fn check_not_bound(&self, package: ModuleId, name: &str) -> Result<(), Obstacle> {
        let init = || self.program.show(package);
        let is_submodule = |module| self.program.submodule(package, name) == Some(module);
        let cause = match self.namespaces.of(package).get(name) {
            _ if self.asked.contains(&(package, name)) => {
                format!("a load asks {} for another `{name}`", init())
            }
            None => return Ok(()),
            Some(binding) if binding.module.is_some_and(is_submodule) => return Ok(()),
            Some(binding) if binding.is_guess => {
                format!("{} may get a `{name}` of its own from an `import *`", init())
            }
            Some(_) => format!("{} has its own `{name}`", init()),
        };
        Err(Obstacle::new(cause, "rename the attribute or the module"))
    }
}

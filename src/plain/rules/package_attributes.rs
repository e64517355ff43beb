//! No package on the way may bind the next step of the dotted name to anything else.
//!
//! `from package import name` takes an attribute of that name before a submodule. And the first
//! import of a submodule overwrites such an attribute, which a load leaves alone.

use crate::plain::conversion::{Conversion, Route};
use crate::plain::dotted_name::stem;
use crate::plain::obstacle::Obstacle;
use crate::plain::program::{ModuleId, Namespaces, Program};

pub struct PackageAttributes<'p> {
    program: &'p Program<'p>,
    namespaces: &'p Namespaces,
}

impl<'p> PackageAttributes<'p> {
    pub fn new(program: &'p Program<'p>, namespaces: &'p Namespaces) -> Self {
        Self { program, namespaces }
    }

    pub fn obstacles(&self, conversion: &Conversion) -> Vec<Obstacle> {
        let packages = conversion.target.packages.iter();
        packages.filter_map(|&package| self.check(conversion, package).err()).collect()
    }

    fn check(&self, conversion: &Conversion, package: ModuleId) -> Result<(), Obstacle> {
        let module = &self.program[package];
        if module.code.mentions("__path__") && self.program.assigns(package, "__path__") {
            let cause = format!("{} changes `__path__`", self.program.show(package));
            return Err(Obstacle::new(
                cause,
                "remove that assignment, if the package does not need it",
            ));
        }
        let own = stem(&conversion.target.path);
        let below = own.strip_prefix(&module.folder.path).unwrap_or(&own);
        let mut steps = below.iter().map(|step| step.to_string_lossy());
        let Some(next) = steps.next() else { return Ok(()) };
        let is_last = steps.next().is_none();
        match conversion.route {
            Route::Module | Route::BelowReference(_) if is_last => {
                self.check_not_hidden(package, &next)
            }
            // The load, too, takes an attribute first.
            Route::Submodule if is_last => Ok(()),
            _ => self.check_not_overwritten(package, &next).map_err(Obstacle::unless_forced),
        }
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
            let obstacle = Obstacle::new(
                format!("{} may bind any name, `{name}` too", self.program.show(package)),
                format!("add `from . import {name}` at the top of that file"),
            );
            // A package's `__getattr__` most often imports the submodule itself.
            let can_be_forced = namespace.get("__getattr__").is_some();
            return Err(Obstacle { can_be_forced, ..obstacle });
        }
        Ok(())
    }

    fn check_not_bound(&self, package: ModuleId, name: &str) -> Result<(), Obstacle> {
        let init = || self.program.show(package);
        let is_submodule = |module| self.program.submodule(package, name) == Some(module);
        let cause = match self.namespaces.of(package).get(name) {
            None => return Ok(()),
            Some(binding) if binding.module.is_some_and(is_submodule) => return Ok(()),
            Some(binding) if binding.is_guess => {
                format!("{} may get a `{name}` of its own from an `import *`", init())
            }
            Some(_) => format!("{} has its own `{name}`", init()),
        };
        Err(Obstacle::new(cause, format!("rename the attribute `{name}` or the module")))
    }
}

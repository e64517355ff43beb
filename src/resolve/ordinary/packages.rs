//! What a package's `__init__.py` can put between a dotted name and its file.

use std::path::{Path, PathBuf};

use super::Obstacle;
use super::names::DottedName;
use crate::project::tree::{INIT, Type};
use crate::resolve::Resolver;
use crate::source::find::{Dependency, Module};

impl Resolver<'_> {
    /// The `__init__.py` of the package that the first `count` steps name, if it has one.
    pub(super) fn init_after(&self, name: &DottedName, count: usize) -> Option<PathBuf> {
        let folder = self.tree().folder(&name.path_after(count));
        folder.leads_to(INIT, Type::File).map(|_| folder.join(INIT))
    }

    /// With `as_attribute`, the last step is imported by `from package import name`, which takes
    /// any attribute first.
    pub(super) fn check_packages(
        &self,
        name: &DottedName,
        as_attribute: bool,
    ) -> Result<(), Obstacle> {
        for count in 1..name.steps.len() {
            let Some(init) = self.init_after(name, count) else { continue };
            let (bindings, next) = (self.bindings_of(&init), &name.steps[count]);
            let obstacle = |cause: String, way_out| {
                Err(Obstacle::new(format!("{} {cause}", self.scope.show(&init)), way_out))
            };
            if bindings.assigns("__path__") {
                return obstacle("changes `__path__`".into(), "make it a plain package");
            }
            let dependencies = self.dependencies_of(&init);
            let package = &name.steps[..count];
            let is_last = as_attribute && count + 1 == name.steps.len();
            // Importing a submodule sets the attribute, unless `__init__.py` has imported it already.
            let is_imported = || dependencies.iter().any(|found| is_below(found, package, next));
            let binds_other = bindings.assigns(next)
                || dependencies
                    .iter()
                    .any(|found| found.variable == *next && !is_submodule(found, package, next));
            if binds_other && (is_last || !is_imported()) {
                return obstacle(
                    format!("has its own `{next}`"),
                    "rename the attribute or the module",
                );
            }
            let takes_itself = dependencies
                .iter()
                .any(|found| found.is_eager && is_submodule(found, package, next));
            if is_last && bindings.is_open() && !takes_itself {
                let way_out = "give up its star import, `__getattr__` or use of its own namespace";
                return obstacle(format!("may bind any name, `{next}` too"), way_out);
            }
        }
        Ok(())
    }

    /// Whether a folder has a module or a package of this name.
    pub(super) fn has_module(&self, folder: &Path, name: &str) -> bool {
        !super::path_finder::follow(self.tree(), &[folder], &[name]).is_empty()
    }
}

/// In the `__init__.py` of `package`: `from . import name` or an equivalent.
fn is_submodule(dependency: &Dependency, package: &[String], name: &str) -> bool {
    match &dependency.module {
        Module::Searched(request) => {
            request.name == name
                && request
                    .reference_name()
                    .is_none_or(|reference| package.ends_with(&[reference.into()]))
        }
        Module::Ordinary { .. } => {
            steps_below(dependency, package).is_some_and(|steps| steps == [name])
        }
    }
}

/// In the `__init__.py` of `package`: `from .name import thing` or an equivalent.
fn is_below(dependency: &Dependency, package: &[String], name: &str) -> bool {
    dependency.is_eager
        && match &dependency.module {
            Module::Searched(request) => request.reference_name() == Some(name),
            Module::Ordinary { .. } => {
                steps_below(dependency, package).is_some_and(|steps| steps.first() == Some(&name))
            }
        }
}

fn steps_below<'d>(dependency: &'d Dependency, package: &[String]) -> Option<Vec<&'d str>> {
    let Module::Ordinary { level, steps, name } = &dependency.module else { return None };
    let below = match level {
        0 => steps.strip_prefix(package)?,
        1 => steps,
        _ => return None,
    };
    Some(below.iter().chain(name).map(String::as_str).collect())
}

#[test]
fn an_init_that_imports_its_submodule_does_not_hide_it() {
    for (text, expected) in [
        ("from . import X", (true, true)),
        ("from app import X", (true, true)),
        ("from FooFinder import X", (true, false)),
        ("from .X import X", (false, true)),
        ("from other import X", (false, false)),
    ] {
        let found =
            &crate::source::find::dependencies(text, crate::syntax::Dialect::Python).unwrap()[0];
        let package = &["app".to_owned()];
        assert_eq!(
            (is_submodule(found, package, "X"), is_below(found, package, "X")),
            expected,
            "{text}"
        );
    }
}

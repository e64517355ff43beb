//! What a package's `__init__.py` can put between a dotted name and its file.
//!
//! `from package import name` takes an attribute of that name before a submodule. And the first
//! import of a submodule overwrites such an attribute, which a load leaves alone.

use rustc_hash::FxHashSet;

use crate::plain::conversion::{Conversion, Route};
use crate::plain::names::bare_name;
use crate::plain::obstacle::Obstacle;
use crate::plain::program::{ModuleId, Origin, Program, Timing, Value};
use crate::project::tree::INIT;

pub fn check(program: &Program, conversion: &Conversion) -> Result<(), Obstacle> {
    let name = conversion.name;
    for count in 1..name.steps.len() {
        let Some(package) = program.id_of(&name.path_after(count).join(INIT)) else { continue };
        if program.bindings(package).assigns("__path__") {
            return Err(Obstacle::ChangesPath { init: program.show(package) });
        }
        let next = name.steps[count].as_str();
        let is_last = count + 1 == name.steps.len();
        match conversion.route {
            // The load, too, took an attribute first.
            Route::Submodule if is_last => {}
            Route::Module | Route::BelowReference(_) if is_last => {
                check_not_hidden(program, package, next)?
            }
            _ if is_overwritten(program, package, next) => {
                let init = program.show(package);
                return Err(Obstacle::PackageAttribute { init, name: next.into() });
            }
            _ => {}
        }
    }
    Ok(())
}

/// The submodules that replace an attribute of their package when an ordinary import runs them.
pub fn overwriting_submodules(program: &Program) -> FxHashSet<ModuleId> {
    let mut imported = FxHashSet::default();
    for (import, link) in program.ids().flat_map(|user| program.imports(user)) {
        if link.found.is_some() || import.timing == Timing::Never {
            continue;
        }
        // `from package import name` takes the attribute, and leaves the submodule alone.
        let spared = match &link.value {
            Value::Attribute { of, name, .. } => program.submodule(*of, name),
            _ => None,
        };
        imported.extend(link.runs.iter().copied().filter(|&module| Some(module) != spared));
    }
    imported.retain(|&module| {
        let name = bare_name(&program[module].path);
        let package = program[module].packages.last();
        package.is_some_and(|&package| {
            program.submodule(package, &name) == Some(module)
                && is_overwritten(program, package, &name)
        })
    });
    imported
}

fn check_not_hidden(program: &Program, package: ModuleId, name: &str) -> Result<(), Obstacle> {
    let (init, bindings) = (program.show(package), program.bindings(package));
    if binds_something_else(program, package, name) {
        return Err(Obstacle::PackageAttribute { init, name: name.into() });
    }
    let is_unknown =
        program.origins(package, name).iter().any(|origin| matches!(origin, Origin::Unknown));
    // `__getattr__` is not asked for a submodule that has been imported.
    let is_imported = || imports_submodule_before(program, package, name, usize::MAX);
    let is_spelled_out = || {
        let text = program.tree().read_source(&program[package].path).unwrap_or_default();
        ['"', '\''].iter().any(|quote| {
            memchr::memmem::find(&text, format!("{quote}{name}{quote}").as_bytes()).is_some()
        })
    };
    let by_namespace = bindings.reaches_own_namespace() && (is_spelled_out() || !is_imported());
    let answers_any_name = !program[package].code.getattr_raises;
    let by_getattr =
        bindings.has_getattr() && (answers_any_name || is_spelled_out()) && !is_imported();
    match is_unknown || by_namespace || by_getattr {
        true => Err(Obstacle::UnknownAttributes { init, name: name.into() }),
        false => Ok(()),
    }
}

/// Whether an import of `package.name` would replace an attribute that the package has set. After
/// `from .name import name` it would not, since the submodule has had its first import already.
fn is_overwritten(program: &Program, package: ModuleId, name: &str) -> bool {
    let is_imported_first = || {
        let bound_after = program.bound_after(package, name).unwrap_or(0);
        imports_submodule_before(program, package, name, bound_after)
    };
    binds_something_else(program, package, name) && !is_imported_first()
}

fn binds_something_else(program: &Program, package: ModuleId, name: &str) -> bool {
    program.origins(package, name).iter().any(|origin| match origin {
        Origin::Module(module) => Some(*module) != program.submodule(package, name),
        Origin::Namespace(folder) => folder.path != program[package].folder.join(name),
        Origin::Definition(..) | Origin::Foreign => true,
        Origin::Unknown => false,
    })
}

/// Whether the package's first `steps` steps import its submodule, at first hand or not.
fn imports_submodule_before(
    program: &Program,
    package: ModuleId,
    name: &str,
    steps: usize,
) -> bool {
    let Some(submodule) = program.submodule(package, name) else { return false };
    let code = &program[package].code;
    let mut starts = Vec::new();
    for (index, (import, link)) in program.imports(package).enumerate() {
        if import.is_unconditional
            && code.position_of(index).is_some_and(|position| position < steps)
        {
            starts.extend(link.runs.iter().flat_map(|&module| program.with_packages(module)));
        }
    }
    // The package itself is running already, and is not run again.
    program
        .reachable_without(&starts, Some(package), |timing| timing == Timing::AtImport)
        .contains(&submodule)
}

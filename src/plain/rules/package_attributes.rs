//! What a package's `__init__.py` can put between a dotted name and its file.
//!
//! `from package import name` takes an attribute of that name before a submodule. And the first
//! import of a submodule overwrites such an attribute, which a load leaves alone.

use crate::plain::conversion::{Conversion, Route};
use crate::plain::obstacle::Obstacle;
use crate::plain::program::{ModuleId, Origin, Program, Timing};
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
            _ => check_not_overwritten(program, package, next)?,
        }
    }
    Ok(())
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

/// After `from .name import name`, the submodule has had its first import already.
fn check_not_overwritten(program: &Program, package: ModuleId, name: &str) -> Result<(), Obstacle> {
    let is_imported_first = || {
        let bound_after = program.bound_after(package, name).unwrap_or(0);
        imports_submodule_before(program, package, name, bound_after)
    };
    match binds_something_else(program, package, name) && !is_imported_first() {
        true => Err(Obstacle::PackageAttribute { init: program.show(package), name: name.into() }),
        false => Ok(()),
    }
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
            starts.extend(
                link.runs
                    .iter()
                    .flat_map(|&module| program[module].packages.iter().copied().chain([module])),
            );
        }
    }
    // The package itself is running already, and is not run again.
    program
        .reachable_without(&starts, Some(package), |timing| timing == Timing::AtImport)
        .contains(&submodule)
}

//! No package on the way may bind the next step of the dotted name to anything else.
//!
//! Say `pkg/__init__.py` has `X = 1` beside `pkg/X.py`. Then `from pkg import X` gets the number. And
//! `from pkg.X import v` overwrites the number with the module, which a load does not.

use crate::plain::analysis::{Analysis, Hiding};
use crate::plain::conversion::{Conversion, Route};
use crate::plain::obstacle::Obstacle;
use crate::program::ModuleId;
use crate::program::dotted_name::stem;

pub fn obstacles(analysis: &Analysis, conversion: &Conversion) -> Vec<Obstacle> {
    let packages = conversion.target.packages.iter();
    packages.filter_map(|&package| check(analysis, conversion, package).err()).collect()
}

fn check(analysis: &Analysis, conversion: &Conversion, package: ModuleId) -> Result<(), Obstacle> {
    let (program, module) = (analysis.program, &analysis.program[package]);
    if module.code.assigns("__path__") {
        let cause = format!("{} changes `__path__`", program.show(package));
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
            check_not_hidden(analysis, package, &next)
        }
        // The load, too, takes an attribute first.
        Route::Submodule if is_last => Ok(()),
        _ => check_not_overwritten(analysis, package, &next).map_err(Obstacle::unless_forced),
    }
}

/// Whether the first import of `package.name` leaves the package's attribute as it is.
fn check_not_overwritten(
    analysis: &Analysis,
    package: ModuleId,
    name: &str,
) -> Result<(), Obstacle> {
    let submodule = analysis.program.submodule(package, name);
    let Some(hiding @ (Hiding::Own | Hiding::Star)) =
        analysis.namespaces.hiding(package, name, submodule)
    else {
        return Ok(());
    };
    // After `from .name import name`, the submodule has had its first import already.
    let run = submodule.and_then(|submodule| analysis.run_order.first(package, submodule));
    match (run, analysis.namespaces.get(package, name)) {
        (Some(run), Some(binding)) if run.offset <= binding.offset => Ok(()),
        _ => Err(obstacle(analysis, package, name, hiding)),
    }
}

/// Whether `from package import name` gives the submodule.
fn check_not_hidden(analysis: &Analysis, package: ModuleId, name: &str) -> Result<(), Obstacle> {
    let submodule = analysis.program.submodule(package, name);
    let has_run = submodule.is_some_and(|it| analysis.run_order.first(package, it).is_some());
    match analysis.namespaces.hiding(package, name, submodule) {
        None => Ok(()),
        // Python does not ask `__getattr__` for a submodule that the package has imported.
        Some(Hiding::Computed) if has_run => Ok(()),
        Some(hiding) => Err(obstacle(analysis, package, name, hiding)),
    }
}

fn obstacle(analysis: &Analysis, package: ModuleId, name: &str, hiding: Hiding) -> Obstacle {
    let init = analysis.program.show(package);
    let rename = format!("rename the attribute `{name}` or the module");
    match hiding {
        Hiding::Own => Obstacle::new(format!("{init} has its own `{name}`"), rename),
        Hiding::Star => Obstacle::new(
            format!("{init} may get a `{name}` of its own from an `import *`"),
            rename,
        ),
        Hiding::Computed => Obstacle {
            // A package's `__getattr__` most often imports the submodule itself.
            can_be_forced: analysis.namespaces.get(package, "__getattr__").is_some(),
            ..Obstacle::new(
                format!("{init} may bind any name, `{name}` too"),
                format!("add `from . import {name}` at the top of that file"),
            )
        },
    }
}

#[test]
fn no_attribute_may_hide_the_module_or_be_overwritten_by_it() {
    crate::plain::testing::check(&[
        ("a/__init__.py: X = 1 | a/X.py: | z.py: FOO import X", "has its own `X`"),
        ("a/__init__.py: X = 1 | a/X.py: v = 1 | z.py: FOO.X import v", "has its own `X`"),
        (
            "a/__init__.py: from .X import X | a/X.py: X = v = 1 | z.py: FOO.X import v",
            "[from a.X import v]",
        ),
        ("a/__init__.py: from . import X | a/X.py: | z.py: FOO import X", "[from a import X]"),
        (
            "a/__init__.py: from .b import * | a/b.py: if a: X = 1 | a/X.py: | z.py: FOO import X",
            "from an `import *`",
        ),
        (
            "a/__init__.py: from .b import * | a/b.py: Y = 1 | a/X.py: | z.py: FOO import X",
            "[from a import X]",
        ),
        ("a/__init__.py: globals() | a/X.py: | z.py: FOO import X", "may bind any name"),
    ]);
}

//! Which loads within a package become relative imports, which are right under any name.
//!
//! Those in a file that has relative imports do, and in a file that only they lead to. So do those
//! in a package that a build may install, unless something shows what the package is called. A script
//! gets none, since it may be run by its path.

use crate::plain::analysis::Analysis;
use crate::plain::conversion::{Conversion, Conversions};
use crate::plain::path_line::PathNeeds;
use crate::plain::rules::SecondNames;
use crate::program::ModuleId;

pub fn choose_relative(
    Analysis { program, loads, .. }: &Analysis,
    second_names: &SecondNames,
    needs: &PathNeeds,
    conversions: &mut Conversions,
) {
    let is_within_package = |it: &Conversion| it.relative_import().is_some();
    // For each module, whether it always runs with its package around it.
    let mut has_package = Vec::from_iter(program.modules.iter().enumerate().map(|(id, module)| {
        (module.code.needs_package || !module.is_script()) && second_names.runs_in_packages(id)
    }));
    // Each module that a start, an absolute import or a load from outside its package leads to.
    let mut pending = Vec::from_iter(program.ids().filter(|&id| !program[id].starts.is_imported));
    for module in &program.modules {
        let absolute = module.imports().filter(|(import, _)| import.top_name().is_some());
        pending.extend(absolute.flat_map(|(_, link)| link.modules()));
    }
    let mut in_own_package = vec![Vec::new(); program.ids().len()];
    for (load, conversion) in loads.iter().zip(&*conversions) {
        match conversion {
            Ok(it) if is_within_package(it) => in_own_package[load.importer].extend(it.runs()),
            Ok(it) => pending.extend(it.runs()),
            // Under `--force-plain`, a load that stays may run a member without its package.
            Err(_) => load.targets().for_each(|id| {
                has_package[id] &= program[id].is_outermost() || program[id].code.needs_package
            }),
        }
    }
    pending.extend(program.ids().filter(|&id| !has_package[id]));

    // Such a module gets absolute imports, and that spreads to the members that it then imports.
    let is_installed =
        |id: ModuleId| program[id].unit.may_be_installed && program[id].declared_folder().is_none();
    let mut is_absolute = vec![false; program.ids().len()];
    while let Some(id) = pending.pop() {
        let is_always_relative =
            has_package[id] && (is_installed(id) || program[id].code.has_relative_import());
        if !is_always_relative && !std::mem::replace(&mut is_absolute[id], true) {
            pending.extend(&in_own_package[id]);
        }
    }
    for conversion in conversions.iter_mut().flatten().filter(|it| is_within_package(it)) {
        let follows_absolute = is_installed(conversion.load.importer)
            && needs.needs_folder_already(conversion)
            && !conversion.importer.code.has_relative_import();
        conversion.is_relative = !is_absolute[conversion.load.importer] && !follows_absolute;
    }
}

#[test]
fn a_member_gets_a_relative_import_where_its_package_has_surely_started() {
    let package = "a/__init__.py: | a/X.py: | a/y.py:";
    let built = "setup.py: | src/a/__init__.py: | src/a/X.py: | src/a/z.py:";
    crate::plain::testing::check(&[
        (&format!("{package} | a/z.py: FOO import X"), "[from a import X]"),
        (&format!("{package} | a/z.py: from . import y\nFOO import X"), "[from . import X]"),
        (&format!("{package} from . import z | a/z.py: FOO import X"), "[from . import X]"),
        (
            &format!("{package} from . import z | a/z.py: FOO import a"),
            "[import a], with an inserted",
        ),
        (&format!("{built} FOO import X"), "[from . import X], with no line"),
        (&format!("{built} import a\nFOO import X"), "[from a import X], with no line"),
        (&format!("{built} FOO import X\nprint()"), "[from a import X], with an inserted line"),
    ]);
}

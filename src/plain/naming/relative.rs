//! Which files get relative imports for the modules of their own package.

use super::second_names::SecondNames;
use crate::plain::conversion::Conversions;
use crate::program::{Load, ModuleId, Program};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RelativeImports {
    /// The file may run with no package around it.
    Fail,
    /// They work, and serve where no absolute name is safe.
    Work,
    /// The file has some already, is imported only by them, or its package has no sure name.
    Preferred,
}

/// One for each module.
pub fn by_module(
    program: &Program,
    loads: &[Load],
    conversions: &Conversions,
    second_names: &SecondNames,
) -> Vec<RelativeImports> {
    let has_package = |id: ModuleId| {
        let module = &program[id];
        module.outermost.is_package
            && !second_names.is_marked(id)
            && (!module.is_script() || module.code.needs_package())
    };
    // These get relative imports however they are imported.
    let is_always_relative = Vec::from_iter(program.ids().map(|id| {
        let module = &program[id];
        has_package(id) && (module.code.has_relative_import() || !module.outermost.has_sure_name)
    }));

    // A module gets absolute imports if a start, an absolute import or a load from outside its
    // package leads to it. That spreads to the members that it then imports.
    let mut pending = Vec::from_iter(
        program.ids().filter(|&id| !has_package(id) || !program[id].starts.is_imported),
    );
    for module in &program.modules {
        let absolute = module.imports().filter(|(import, _)| import.top_name().is_some());
        pending.extend(absolute.flat_map(|(_, link)| link.modules()));
    }
    let mut in_own_package = vec![Vec::new(); program.ids().len()];
    for (load, conversion) in loads.iter().zip(conversions) {
        match conversion {
            Ok(it)
                if it.importer.is_in_run
                    && it.importer.outermost.stem == it.target.outermost.stem =>
            {
                in_own_package[load.importer].extend(it.runs())
            }
            Ok(it) => pending.extend(it.runs()),
            Err(_) => pending.extend(load.targets()),
        }
    }
    let mut is_absolute = vec![false; program.ids().len()];
    while let Some(id) = pending.pop() {
        if !is_always_relative[id] && !std::mem::replace(&mut is_absolute[id], true) {
            pending.extend(&in_own_package[id]);
        }
    }

    let choice = |id: ModuleId| {
        // A host may run a file that nothing imports by its path.
        let is_imported = program[id].starts.is_imported || program[id].outermost.is_installed;
        match is_absolute[id] {
            false => RelativeImports::Preferred,
            true if has_package(id) && is_imported => RelativeImports::Work,
            true => RelativeImports::Fail,
        }
    };
    program.ids().map(choice).collect()
}

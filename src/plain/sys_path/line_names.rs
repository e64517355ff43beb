//! The names under which a file's path line gets `sys`, `Path` and `str`, so that each of the
//! file's own names keeps its meaning.

use crate::format::path_line::Names;
use crate::plain::code::{Import, Position};
use crate::plain::program::{ModuleId, Program};

#[derive(Clone)]
pub struct LineNames {
    pub sys: LineName,
    pub path: LineName,
    pub str: &'static str,
}

#[derive(Clone)]
pub struct LineName {
    pub expression: &'static str,
    /// The import that the expression needs, if any.
    pub import: Option<&'static str>,
    /// Where the file's top level has that import already.
    pub own_import: Option<Position>,
}

/// One thing that a path line needs from the standard library.
struct Wanted {
    steps: &'static [&'static str],
    /// Variables with their imports, the usual one first.
    spellings: [(&'static str, &'static str); 2],
    last_resort: &'static str,
}

const SYS: Wanted = Wanted {
    steps: &["sys"],
    spellings: [("sys", "import sys"), ("_sys", "import sys as _sys")],
    last_resort: Names::WITHOUT_IMPORTS.sys,
};
const PATH: Wanted = Wanted {
    steps: &["pathlib", "Path"],
    spellings: [
        ("Path", "from pathlib import Path"),
        ("_Path", "from pathlib import Path as _Path"),
    ],
    last_resort: Names::WITHOUT_IMPORTS.path,
};

/// `unit` is the cell that gets the line. `star_importers` say `from file import *`, and so would
/// get the new names too.
pub fn line_names(
    program: &Program,
    file: ModuleId,
    unit: usize,
    star_importers: &[ModuleId],
) -> LineNames {
    let imports = &program[file].code.imports;
    // In its own cell the line stands above any star import, but it cannot in a later cell.
    let follows_star = imports.iter().any(|import| import.binds("*") && import.at.unit < unit);
    let is_taken = |variable: &str, steps: &[&str]| {
        let binds_other = |&id: &ModuleId| {
            let code = &program[id].code;
            code.assigns(variable)
                || code.imports.iter().any(|it| it.binds(variable) && it.steps() != steps)
        };
        let is_submodule =
            program[file].is_package() && program[file].folder.has_name_like(variable);
        is_submodule || [file].iter().chain(star_importers).any(binds_other)
    };
    let choose = |wanted: Wanted| {
        let is_free = |(variable, _): &(&str, _)| {
            !is_taken(variable, wanted.steps) && (!follows_star || *variable != "Path")
        };
        let Some((variable, import)) = wanted.spellings.into_iter().find(is_free) else {
            return LineName { expression: wanted.last_resort, import: None, own_import: None };
        };
        let is_own = |import: &&Import| import.binds(variable) && import.is_unconditional;
        let own_import = imports.iter().find(is_own).map(|import| import.at);
        LineName { expression: variable, import: Some(import), own_import }
    };
    let str =
        if is_taken("str", &["builtins", "str"]) { Names::WITHOUT_IMPORTS.str } else { "str" };
    LineNames { sys: choose(SYS), path: choose(PATH), str }
}

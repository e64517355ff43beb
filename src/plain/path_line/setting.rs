//! What the path lines of one file must allow for: the file's own names, which keep their meaning,
//! and its own changes to `sys.path`, which come first.

use crate::format::path_line::Spellings;
use crate::plain::analysis::Analysis;
use crate::program::code::{Import, Position};
use crate::program::{Load, ModuleId};

#[derive(Clone)]
pub struct LineSetting {
    pub sys: LineName,
    pub path: LineName,
    pub str: &'static str,
    /// In the same cell, the end of the last statement that changes `sys.path` above the import.
    pub own_change_end: Option<usize>,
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
    last_resort: Spellings::WITHOUT_IMPORTS.sys,
};
const PATH: Wanted = Wanted {
    steps: &["pathlib", "Path"],
    spellings: [
        ("Path", "from pathlib import Path"),
        ("_Path", "from pathlib import Path as _Path"),
    ],
    last_resort: Spellings::WITHOUT_IMPORTS.path,
};

impl LineSetting {
    /// `load` is the first one in its cell that needs a line.
    pub fn of(Analysis { program, namespaces, .. }: &Analysis, load: &Load) -> Self {
        let (file, first) = (load.importer, load.import.at);
        // A file that says `from file import *` would get the new names too.
        let (code, star_importers) = (&program[file].code, &namespaces.star_importers[file]);
        let own_change = code.last_path_change(first).filter(|end| end.cell == first.cell);
        // The line stands above any star import that it can, which might bind `Path` to something else.
        let start = own_change.unwrap_or(Position { offset: 0, ..first });
        let imports = &code.imports;
        let follows_star = imports.iter().any(|import| import.binds("*") && import.at < start);
        let is_taken = |variable: &str, steps: &[&str]| {
            let binds_other = |&id: &ModuleId| {
                let mut imports = program[id].code.imports.iter();
                program[id].code.assigns(variable)
                    || imports.any(|it| it.binds(variable) && it.steps() != steps)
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
        let str = if is_taken("str", &["builtins", "str"]) {
            Spellings::WITHOUT_IMPORTS.str
        } else {
            "str"
        };
        let own_change_end = own_change.map(|end| end.offset);
        Self { sys: choose(SYS), path: choose(PATH), str, own_change_end }
    }
}

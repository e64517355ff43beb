//! Which files need a path line for a new absolute import, and where on `sys.path` it puts the folder.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Rivals;
use super::folder_index::provided;
use crate::format::path_line::PathLine;
use crate::plain::code::Position;
use crate::plain::program::{Load, Module, ModuleId, Program};
use crate::project::tree::path;
use crate::resolve::stdlib;

/// What a file needs for an import from one import folder.
#[derive(PartialEq, Eq)]
pub enum Need {
    Nothing,
    /// It is a script, and whoever starts it must see to the folder: `--src` declares that, or the
    /// script lies in a package that is installed.
    FolderFromOutside,
    Line(PathLine),
}

pub struct PathLines<'p> {
    program: &'p Program<'p>,
    /// The modules that may run without their import folder on `sys.path`.
    runs_by_other_name: Vec<bool>,
    /// The import folders that could hide a module from an import that works today.
    go_last: FxHashSet<PathBuf>,
}

impl<'p> PathLines<'p> {
    /// `bases` are the folders that the new imports start from.
    pub fn new(
        program: &'p Program<'p>,
        loads: &[Load],
        rivals: &Rivals,
        runs_by_other_name: Vec<bool>,
        bases: FxHashSet<&Path>,
    ) -> Self {
        let mut go_last = with_doubtful_names(program, loads, rivals);
        go_last.extend(
            bases.into_iter().filter(|it| has_standard_name(program, it)).map(PathBuf::from),
        );
        Self { program, runs_by_other_name, go_last }
    }

    /// What `importer` needs for an import that stands `at` a position and starts from `base`.
    pub fn need(&self, importer: ModuleId, at: Position, base: &Path) -> Need {
        let module = &self.program[importer];
        let is_own_base = module.name.as_ref().is_some_and(|name| name.base == base);
        let has_line = lines_for(module, base).any(|(position, _)| *position < at);
        let is_wheel = self.program.resolver.scope.settings(&module.folder).distribution.is_some();
        let lies_in_base = module.folder.path == base;
        if has_line || is_wheel {
            return Need::Nothing;
        }
        if !module.import_folders.declared.is_empty() || (is_own_base && module.is_installed()) {
            let lacks_base = module.first_folders().any(|first| first.path != base);
            return if lacks_base { Need::FolderFromOutside } else { Need::Nothing };
        }
        let only_runs_through_base = match module.is_script() {
            true => lies_in_base,
            false => is_own_base && (module.starts.is_imported || self.has_top_package(module)),
        };
        if only_runs_through_base && !self.runs_by_other_name[importer] {
            return Need::Nothing;
        }
        let above = module.folder.path.ancestors().enumerate().find(|(_, it)| base.starts_with(it));
        let (height, turn) = above.unwrap_or((0, base));
        let below = if turn == base { Vec::new() } else { path::relative(base, turn) };
        Need::Line(PathLine { height, below, goes_last: self.go_last.contains(base) })
    }

    /// Whether the module's dotted name starts with a package. If it starts with a mere folder,
    /// a host that imports the module may well have that folder on `sys.path` instead.
    fn has_top_package(&self, module: &Module) -> bool {
        module.packages.first().map_or(module, |&top| &self.program[top]).is_top_level()
    }
}

/// The path lines of a module that add `base`.
fn lines_for<'m>(
    module: &'m Module,
    base: &Path,
) -> impl Iterator<Item = &'m (Position, PathLine)> {
    module.code.path_lines.iter().filter(move |(_, line)| folder_of(module, line) == base)
}

fn folder_of(module: &Module, line: &PathLine) -> PathBuf {
    let own = &module.folder.path;
    path::follow(own.ancestors().nth(line.height).unwrap_or(own), &line.below)
}

fn has_standard_name(program: &Program, base: &Path) -> bool {
    let folder = program.tree().folder(base);
    let mut names = folder.entries().iter().filter_map(|entry| str::from_utf8(entry.stem()).ok());
    names.any(|name| stdlib::has(name) && provided(program.tree(), &folder, &[name]).is_some())
}

/// The import folders that hold a name which some file imports, though nothing shows that the
/// import means that folder's module. It may get a library today, and must still get it.
fn with_doubtful_names(program: &Program, loads: &[Load], rivals: &Rivals) -> FxHashSet<PathBuf> {
    let mut is_meant = FxHashMap::<(&Path, &str), bool>::default();
    let mut folders = FxHashSet::default();
    for id in program.ids() {
        let module = &program[id];
        // An earlier run, or the user, has chosen the place at the end.
        let last_lines = module.code.path_lines.iter().filter(|(_, line)| line.goes_last);
        folders.extend(last_lines.map(|(_, line)| folder_of(module, line)));
        for (import, link) in program.imports(id) {
            let Some(name) = import.top_name() else { continue };
            for base in link.found_in.iter().map(|folder| folder.path.as_path()) {
                let meant = is_meant.entry((base, name)).or_default();
                *meant = *meant
                    || rivals.always_comes_first(id, base)
                    || lines_for(module, base).next().is_some();
            }
        }
    }
    for target in loads.iter().flat_map(Load::targets) {
        if let Some(name) = &program[target].name {
            is_meant.insert((&name.base, &name.steps[0]), true);
        }
    }
    folders
        .extend(is_meant.into_iter().filter(|(_, meant)| !meant).map(|((base, _), _)| base.into()));
    folders
}

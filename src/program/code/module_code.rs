//! The facts that are collected about every file: its imports, and its changes of `sys.path`.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::import::{Import, Position};
use super::path_changes::PathChange;

#[derive(Default)]
pub struct ModuleCode {
    /// In the order of the text. An import that repeats an earlier one is left out.
    pub imports: Vec<Import>,
    pub path_changes: Vec<PathChange>,
    /// The end of each top-level statement that holds one of those, in order.
    pub(super) path_change_ends: Vec<Position>,
    /// For each folder, the end of a path line that adds it and that nothing undoes.
    pub(super) path_lines: FxHashMap<PathBuf, Position>,
    /// It names `sys.path`, and so may change it.
    pub names_path: bool,
    /// The global variables that a statement other than an import binds.
    pub(super) variables: FxHashSet<Box<str>>,
    /// It may hand its `__name__` to a call.
    pub may_pass_name: bool,
    pub has_shebang: bool,
    pub has_main_guard: bool,
    /// Its top level has a loop, or a call as a statement.
    pub has_top_level_action: bool,
    /// A relative import runs whenever the file does, so it cannot be run by its path.
    pub needs_package: bool,
}

impl ModuleCode {
    pub fn assigns(&self, variable: &str) -> bool {
        self.variables.contains(variable)
    }

    /// Whether a path line has surely put `folder` on `sys.path` when the statement `at` a position runs.
    pub fn has_path_line(&self, folder: &Path, at: Position) -> bool {
        self.path_lines.get(folder).is_some_and(|&end| end <= at)
    }

    /// The end of the last top-level statement that changes `sys.path` above a position.
    pub fn last_path_change(&self, above: Position) -> Option<Position> {
        let ends = &self.path_change_ends;
        ends[..ends.partition_point(|&end| end <= above)].last().copied()
    }

    pub fn changes_path_only_above(&self, at: Position) -> bool {
        self.path_change_ends.partition_point(|&end| end <= at) == self.path_changes.len()
    }

    pub fn is_declared_script(&self) -> bool {
        self.has_main_guard || self.has_shebang
    }

    pub fn has_relative_import(&self) -> bool {
        self.imports.iter().any(|import| import.level() > 0)
    }
}

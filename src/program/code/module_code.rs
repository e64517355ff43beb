//! The facts that the reader collects about one file.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::import::{Import, Position};
use super::name_uses::NameUse;
use super::path_changes::{ChangeKind, PathChange};
use crate::resolve::stdlib;
use crate::source::find::Timing;
use crate::text::Place;

#[derive(Default)]
pub struct ModuleCode {
    /// In the order of the text. An import that repeats an earlier one is left out.
    pub imports: Vec<Import>,
    /// Each with the end of the top-level statement that holds it, unless it stands in a function.
    pub path_changes: Vec<(PathChange, Option<Position>)>,
    pub all: All,
    /// Each variable that it mentions, as `a`, and each attribute with its owner, as `a.b`. Sorted.
    pub(super) words: Vec<Box<str>>,
    /// The variables that it calls, or takes an attribute of, while it is imported. Sorted.
    pub(super) used_at_import: Vec<Box<str>>,
    pub name_uses: Vec<(NameUse, Place)>,
    pub has_shebang: bool,
    pub has_main_guard: bool,
    /// Its top level has a loop, or a call as a statement.
    pub has_top_level_action: bool,
    /// Some statement is of a kind that may do more than define things and import.
    pub does_more_than_define: bool,
    /// Importing it may reach a `raise`, an `assert` or an `exit()`, or it is no valid Python.
    pub may_raise: bool,
}

/// A module's `__all__`.
#[derive(Default, PartialEq, Eq, Debug)]
pub enum All {
    #[default]
    Absent,
    Literal(FxHashSet<String>),
    Computed,
}

impl ModuleCode {
    /// The code of a file that cannot be read.
    pub fn unreadable() -> Self {
        Self { does_more_than_define: true, may_raise: true, ..Self::default() }
    }

    /// Whether it mentions a variable `a`, or an attribute `a.b`.
    pub fn mentions(&self, word: &str) -> bool {
        holds(&self.words, word)
    }

    /// The attributes that it takes from `owner`, which is a variable or itself an attribute.
    pub fn attributes_of(&self, owner: &str) -> impl Iterator<Item = &str> + use<'_> {
        let prefix = format!("{owner}.");
        let first = self.words.partition_point(|word| **word < *prefix);
        self.words[first..].iter().map_while(move |word| word.strip_prefix(&prefix))
    }

    pub fn uses_at_import(&self, variable: &str) -> bool {
        holds(&self.used_at_import, variable)
    }

    /// The imports that run, or may, while the file is imported.
    pub fn imports_at_import(&self) -> impl Iterator<Item = &Import> {
        self.imports.iter().filter(|import| import.timing == Timing::AtImport)
    }

    /// Whether running it may do more than define things and import the standard library.
    pub fn has_effects(&self) -> bool {
        let is_standard = |import: &Import| import.top_name().is_some_and(stdlib::has);
        self.does_more_than_define || !self.imports_at_import().all(is_standard)
    }

    /// Whether it names `sys.path` outside its [`Self::path_changes`], and so may change it there.
    fn names_path_elsewhere(&self) -> bool {
        let takes_path = |import: &Import| match import.steps()[..] {
            ["sys", "path"] => true,
            ["sys"] => {
                import.variable.as_ref().is_none_or(|it| self.mentions(&format!("{it}.path")))
            }
            _ => false,
        };
        self.mentions("sys.path") || self.imports.iter().any(takes_path)
    }

    pub fn never_changes_path(&self) -> bool {
        self.path_changes.is_empty() && !self.names_path_elsewhere()
    }

    /// Whether a line of its own has surely put `folder` on `sys.path` when the statement `at` a
    /// position runs.
    pub fn has_path_line(&self, folder: &Path, at: Position) -> bool {
        let before = self.path_changes.iter().filter(|(_, end)| end.is_some_and(|end| end <= at));
        for (change, _) in before.rev() {
            match change.kind {
                ChangeKind::PathLine if change.folder.as_deref() == Some(folder) => return true,
                ChangeKind::Other => return false,
                _ => {}
            }
        }
        false
    }

    pub fn is_declared_script(&self) -> bool {
        self.has_main_guard || self.has_shebang
    }

    pub fn has_relative_import(&self) -> bool {
        self.imports.iter().any(|import| import.level() > 0)
    }

    /// Whether a relative import runs whenever the file does, so that it cannot be run by its path.
    pub fn needs_package(&self) -> bool {
        self.imports.iter().any(|import| import.level() > 0 && import.is_unconditional)
    }
}

fn holds(sorted: &[Box<str>], word: &str) -> bool {
    sorted.binary_search_by(|other| (**other).cmp(word)).is_ok()
}

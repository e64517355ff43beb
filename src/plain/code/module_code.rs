//! The facts that the reader collects about one file.

use super::import::Import;
use super::name_uses::NameUse;
use super::path_changes::PathChange;
use crate::text::Place;

#[derive(Default)]
pub struct ModuleCode {
    /// In the order of the text. An import that repeats an earlier one is left out.
    pub imports: Vec<Import>,
    pub path_changes: Vec<PathChange>,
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
    /// Some statement is of a kind that may do more than define things.
    pub has_effects: bool,
    /// Importing it may reach a `raise`, an `assert` or an `exit()`, or it is no valid Python.
    pub may_raise: bool,
}

/// A module's `__all__`.
#[derive(Default, PartialEq, Eq, Debug)]
pub enum All {
    #[default]
    Absent,
    Literal(Vec<String>),
    Computed,
}

impl ModuleCode {
    /// The code of a file that cannot be read.
    pub fn unreadable() -> Self {
        Self { has_effects: true, may_raise: true, ..Self::default() }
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

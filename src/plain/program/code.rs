//! What one file's code does when it runs, as far as imports can tell a difference.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::format::Request;
use crate::resolve::stdlib;
use crate::text::Place;

/// Which name in which file: the number of its notebook cell, and its offset in that text.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct NameKey {
    pub unit: usize,
    pub offset: usize,
}

#[derive(Default)]
pub struct Code {
    pub imports: Vec<Import>,
    /// What runs when the file is imported, in order.
    pub top: Vec<Step>,
    /// What runs after that under `if __name__ == "__main__":`.
    pub main: Vec<Step>,
    /// What runs on a call: of a function `f`, of a class `C`, or of any method `.m`.
    pub bodies: FxHashMap<String, Vec<Step>>,
    /// For each global name, how many steps of `top` have run when it is first bound.
    pub bound_after: FxHashMap<String, usize>,
    pub all: All,
    /// The dotted names that are given as strings to `mock.patch` and the like.
    pub name_strings: Vec<(String, Place)>,
    /// It has a shebang or a `__main__` guard.
    pub is_marked_as_script: bool,
    /// It has a statement such as `main()` at its top level.
    pub has_top_level_call: bool,
    /// It has a relative import, anywhere.
    pub has_relative_import: bool,
    /// A relative import runs whenever the file does, so the file cannot be run by its path.
    pub needs_package: bool,
    /// Importing it may do more than bind its own names.
    pub has_effects: bool,
    /// Importing it raises: it says so at its top level, or it is no valid Python.
    pub raises: bool,
    /// Its `__getattr__` ends in `raise`, and so gives only the names that it spells out.
    pub getattr_raises: bool,
}

/// A module's `__all__`.
#[derive(Default, PartialEq, Eq, Debug)]
pub enum All {
    #[default]
    Absent,
    Literal(Vec<String>),
    Computed,
}

#[derive(PartialEq, Eq, Debug)]
pub enum Step {
    /// An index in [`Code::imports`].
    Import(usize),
    /// A use of a dotted name, such as `config.DEBUG`.
    Read(String),
    /// A call of one. It starts with `.` if it is a method of some other expression.
    Call(String),
}

/// One imported name.
pub struct Import {
    pub source: Source,
    /// What it binds; `*` for a star import. `import_module("a")` and the like bind nothing.
    pub variable: Option<String>,
    pub timing: Timing,
    /// It stands in no function and no class.
    pub is_global: bool,
    /// It stands in no block at all, and so it runs whenever the file does.
    pub is_unconditional: bool,
}

pub enum Source {
    /// `import a.b`. Without `as`, the variable is bound to `a`.
    Module { steps: Vec<String>, has_alias: bool },
    /// `from ..a.b import name`
    From { level: usize, steps: Vec<String>, name: String },
    /// A FooFinder import, or the load that stands for one.
    Search(Search),
}

pub struct Search {
    pub request: Request,
    /// `None` if a skip comment keeps it as it is.
    pub key: Option<NameKey>,
    pub line: u32,
    /// The paths that a pinned load has, which the search may no longer find.
    pub pinned_paths: Vec<Vec<u8>>,
    /// It shares its line and holds comments, for which `import X` has no brackets.
    pub needs_brackets: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Timing {
    AtImport,
    /// In no branch of a function that the file calls while it is imported.
    InCall,
    /// In any other function, or under a `__main__` guard.
    Later,
    /// Under `if TYPE_CHECKING:`.
    Never,
}

impl Import {
    /// The dotted name that an absolute import asks for, with the name after `import` if it has one.
    pub fn absolute_steps(&self) -> Option<Vec<&str>> {
        let (steps, name) = match &self.source {
            Source::Module { steps, .. } => (steps, None),
            Source::From { level: 0, steps, name } => {
                (steps, Some(name).filter(|name| *name != "*"))
            }
            Source::From { .. } | Source::Search(_) => return None,
        };
        Some(steps.iter().chain(name).map(String::as_str).collect())
    }

    /// Like [`Self::absolute_steps`], unless the name is in the standard library.
    pub fn non_standard_steps(&self) -> Option<Vec<&str>> {
        self.absolute_steps().filter(|steps| steps.first().is_some_and(|top| !stdlib::has(top)))
    }

    pub fn is_relative(&self) -> bool {
        matches!(self.source, Source::From { level: 1.., .. })
    }
}

impl Code {
    /// Each dotted name that the code reads or calls.
    pub fn names_used(&self) -> impl Iterator<Item = &str> {
        let steps = self.top.iter().chain(&self.main).chain(self.bodies.values().flatten());
        steps.filter_map(|step| match step {
            Step::Read(name) | Step::Call(name) => Some(name.as_str()),
            Step::Import(_) => None,
        })
    }

    /// The imports in those of the file's own functions that its top level calls, at any depth.
    pub fn imports_in_called_functions(&self) -> Vec<usize> {
        let (mut imports, mut called) = (Vec::new(), FxHashSet::default());
        let mut pending = Vec::from_iter(self.top.iter().filter(|it| matches!(it, Step::Call(_))));
        while let Some(step) = pending.pop() {
            match step {
                Step::Import(index) => imports.push(*index),
                Step::Call(name) if called.insert(name) => {
                    pending.extend(self.bodies.get(name).into_iter().flatten());
                }
                _ => {}
            }
        }
        imports
    }

    /// The number of the top-level step that is this import, if it stands at the top level.
    pub fn position_of(&self, import: usize) -> Option<usize> {
        self.top.iter().position(|step| *step == Step::Import(import))
    }
}

//! What `--plain` needs to know about the code of one file, read from its syntax tree.

mod definitions;
mod imports;
mod name_uses;
mod reader;

pub use name_uses::NameUse;
pub use reader::Reader;

use crate::format::Request;
use crate::format::path_line::PathLine;
use crate::resolve::stdlib;
use crate::text::Place;

/// A spot in a file: the number of its notebook cell, and an offset in that text.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Position {
    pub unit: usize,
    pub offset: usize,
}

#[derive(Default)]
pub struct Code {
    /// In the order of the text. An import that repeats an earlier one is left out.
    pub imports: Vec<Import>,
    /// The path lines at its top level.
    pub path_lines: Vec<(Position, PathLine)>,
    pub all: All,
    /// Each variable and attribute that it mentions, as `a`, `a.b` and `.b`. Sorted.
    words: Vec<Box<str>>,
    /// The global variables that a statement other than an import binds.
    assigned: Vec<Box<str>>,
    /// The variables that it calls, or takes an attribute of, while it is imported.
    used_at_import: Vec<Box<str>>,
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

/// One imported name.
pub struct Import {
    pub source: Source,
    /// What it binds; `*` for a star import. `import_module("a")` and the like bind nothing.
    pub variable: Option<Box<str>>,
    /// Where its statement starts.
    pub at: Position,
    pub timing: Timing,
    /// It stands in no function and no class.
    pub is_global: bool,
    /// It stands in no block at all, and so it runs whenever the file does.
    pub is_unconditional: bool,
    /// It stands in the body of a `try`.
    pub is_guarded: bool,
}

pub enum Source {
    /// `import a.b`. Without `as`, the variable is bound to `a`.
    Module { dotted: Box<str>, has_alias: bool },
    /// `from ..a.b import name`. `dotted` is `a.b`, and may be empty.
    From { level: usize, dotted: Box<str>, name: Box<str> },
    /// A FooFinder import, or the load that stands for one.
    Search(Box<Search>),
}

pub struct Search {
    pub request: Request,
    /// Where the name stands. `None` if a skip comment keeps it as it is.
    pub key: Option<Position>,
    pub line: u32,
    /// The paths that a pinned load has, which the search may no longer find.
    pub pinned_paths: Vec<Vec<u8>>,
    /// It shares its line and holds comments, for which `import X` has no brackets.
    pub needs_brackets: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Timing {
    /// While the file is imported, also in one of its functions that its top level calls.
    AtImport,
    /// In any other function, or under a `__main__` guard.
    Later,
    /// Under `if TYPE_CHECKING:`.
    Never,
}

impl Import {
    pub fn can_run(&self) -> bool {
        self.timing != Timing::Never
    }

    /// The steps of the dotted name, with the name after `import` if it has one.
    pub fn steps(&self) -> Vec<&str> {
        let (dotted, name) = match &self.source {
            Source::Module { dotted, .. } => (dotted, None),
            Source::From { dotted, name, .. } => (dotted, Some(&**name)),
            Source::Search(_) => return Vec::new(),
        };
        dotted.split('.').chain(name).filter(|step| !matches!(*step, "" | "*")).collect()
    }

    /// The name that an absolute import looks for on `sys.path`.
    pub fn top_name(&self) -> Option<&str> {
        match &self.source {
            Source::Module { dotted, .. } | Source::From { level: 0, dotted, .. } => {
                dotted.split('.').next()
            }
            Source::From { .. } | Source::Search(_) => None,
        }
    }

    /// Like [`Self::top_name`], unless the standard library has that name.
    pub fn non_standard_top_name(&self) -> Option<&str> {
        self.top_name().filter(|top| !stdlib::has(top))
    }

    /// The `b` of `from a import b`.
    pub fn imported_name(&self) -> Option<&str> {
        match &self.source {
            Source::Module { .. } => None,
            Source::From { name, .. } => Some(name),
            Source::Search(search) => Some(&search.request.name),
        }
    }

    pub fn is_relative(&self) -> bool {
        matches!(self.source, Source::From { level: 1.., .. })
    }

    pub fn binds(&self, variable: &str) -> bool {
        self.is_global && self.can_run() && self.variable.as_deref() == Some(variable)
    }
}

impl Code {
    /// The code of a file that cannot be read.
    pub fn unreadable() -> Self {
        Self { has_effects: true, may_raise: true, ..Self::default() }
    }

    /// Whether it mentions a variable `a`, or an attribute `.b` of anything.
    pub fn mentions(&self, word: &str) -> bool {
        holds(&self.words, word)
    }

    /// The attributes that it takes from a variable.
    pub fn attributes_of(&self, variable: &str) -> impl Iterator<Item = &str> {
        let prefix = format!("{variable}.");
        let first = self.words.partition_point(|word| **word < *prefix);
        self.words[first..].iter().map_while(move |word| word.strip_prefix(&prefix))
    }

    /// The attributes that it takes from anything.
    pub fn attributes(&self) -> impl Iterator<Item = &str> {
        self.attributes_of("")
    }

    pub fn assigns(&self, variable: &str) -> bool {
        holds(&self.assigned, variable)
    }

    pub fn uses_at_import(&self, variable: &str) -> bool {
        holds(&self.used_at_import, variable)
    }
}

fn holds(sorted: &[Box<str>], word: &str) -> bool {
    sorted.binary_search_by(|other| (**other).cmp(word)).is_ok()
}

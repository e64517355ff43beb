//! One imported name: by an `import` statement, by a load, or by a call with a string.

use std::path::PathBuf;

use rustpython_parser::ast::Expr;

use crate::format::Answer;
use crate::report::TargetKind;
use crate::source::find::{Guard, Name, OrdinaryImport, RunsWith, Timing};
use crate::syntax::walk::{last_name, string_value};

/// From Python 3.15 on, a module's list of the imports that are to be lazy.
pub const LAZY_MODULES: &str = "__lazy_modules__";

/// A spot in a file: the number of its notebook cell, and an offset in that text.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Position {
    pub cell: usize,
    pub offset: usize,
}

pub struct Import {
    pub source: Source,
    /// What it binds; `*` for a star import. `import_module("a")` and the like bind nothing.
    pub variable: Option<Box<str>>,
    /// Where its statement starts.
    pub at: Position,
    /// An import in a function counts as a later one, also if the top level calls that function.
    pub timing: Timing,
    pub runs_with: RunsWith,
    /// It stands in no function and no class.
    pub is_global: bool,
    /// It stands in no block and is not lazy, so it runs whenever the file does.
    pub is_unconditional: bool,
    pub guard: Guard,
}

pub enum Source {
    Ordinary(OrdinaryImport),
    /// A FooFinder import, or the load that stands for one.
    Search(Box<SearchRequest>),
}

/// A request to FooFinder's search.
pub struct SearchRequest {
    pub name: Name,
    /// The answer that its load has, if it is frozen already.
    pub old: Option<Answer>,
    /// Where the name stands. `None` if a skip comment keeps it as it is.
    pub key: Option<Position>,
    pub line: u32,
    /// It shares its line and holds comments, for which `import X` has no brackets.
    pub needs_brackets: bool,
    /// It is filled in once all files have been read, since the search asks what they bind.
    pub result: SearchResult,
}

/// The real files that a search finds.
#[derive(Default)]
pub struct SearchResult {
    pub kind: TargetKind,
    /// The reference's file, which may be a zip.
    pub reference: Option<PathBuf>,
    pub file: Option<PathBuf>,
    /// A link on the way whose name differs from that of its real file, as reports show it.
    pub renaming_link: Option<String>,
}

impl Import {
    pub fn can_run(&self) -> bool {
        self.timing != Timing::Never
    }

    pub fn ordinary(&self) -> Option<&OrdinaryImport> {
        match &self.source {
            Source::Ordinary(import) => Some(import),
            Source::Search(_) => None,
        }
    }

    /// The steps of an ordinary import. A load has none.
    pub fn steps(&self) -> Vec<&str> {
        self.ordinary().map(OrdinaryImport::steps).unwrap_or_default()
    }

    /// The name that an absolute import looks for on `sys.path`.
    pub fn top_name(&self) -> Option<&str> {
        self.ordinary()?.top_name()
    }

    /// The `b` of `from a import b`.
    pub fn imported_name(&self) -> Option<&str> {
        match &self.source {
            Source::Ordinary(OrdinaryImport::Module { .. }) => None,
            Source::Ordinary(OrdinaryImport::From { name, .. }) => Some(name),
            Source::Search(search) => Some(&search.name.request.name),
        }
    }

    /// The number of dots in a relative import, and 0 for any other.
    pub fn level(&self) -> usize {
        self.ordinary().map_or(0, OrdinaryImport::level)
    }

    pub fn search(&self) -> Option<&SearchRequest> {
        match &self.source {
            Source::Search(search) => Some(search),
            Source::Ordinary(_) => None,
        }
    }

    pub fn binds(&self, variable: &str) -> bool {
        self.is_global && self.can_run() && self.variable.as_deref() == Some(variable)
    }
}

/// The module that `import_module("a")`, `__import__("a")` or `sys.modules["a"]` asks for.
pub fn of_expression(text: &str, expression: &Expr) -> Option<OrdinaryImport> {
    let argument = match expression {
        Expr::Call(it) if matches!(last_name(&it.func)?, "import_module" | "__import__") => {
            it.args.first()?
        }
        Expr::Subscript(it) if last_name(&it.value)? == "modules" => &*it.slice,
        _ => return None,
    };
    let dotted = string_value(text, argument).filter(|name| !name.split('.').any(str::is_empty))?;
    Some(OrdinaryImport::Module { dotted: dotted.into(), has_alias: true })
}

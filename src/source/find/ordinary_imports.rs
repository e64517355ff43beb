//! The names of an ordinary `import` statement. The search and `--plain` both read them here.

use rustpython_parser::ast::{Alias, Stmt};

use super::skip::has_skip_comment;
use crate::syntax::Outline;

/// One imported name.
pub enum OrdinaryImport {
    /// `import a.b`. Without `as`, the variable is bound to `a`.
    Module { dotted: Box<str>, has_alias: bool },
    /// `from ..a.b import name`. `dotted` is `a.b`, and may be empty.
    From { level: usize, dotted: Box<str>, name: Box<str> },
}

impl OrdinaryImport {
    /// Each name with the variable that it binds, which is `*` for a star import. Any other kind of
    /// statement has none.
    pub fn all_in(statement: &Stmt) -> Vec<(Self, &str)> {
        let mut imports = Vec::new();
        if let Stmt::Import(import) = statement {
            for alias in &import.names {
                let (dotted, has_alias) = (alias.name.as_str().into(), alias.asname.is_some());
                imports.push((Self::Module { dotted, has_alias }, variable(alias)));
            }
        }
        if let Stmt::ImportFrom(import) = statement {
            let level = import.level.map_or(0, |level| level.to_usize());
            let dotted = import.module.as_deref().unwrap_or_default();
            for alias in &import.names {
                let name = alias.name.as_str().into();
                imports.push((Self::From { level, dotted: dotted.into(), name }, variable(alias)));
            }
        }
        imports
    }

    /// Whether the statement `at` an offset has a skip comment.
    pub fn is_skipped(outline: &Outline, at: usize) -> bool {
        outline.line_at(at).is_some_and(|line| has_skip_comment(outline, line))
    }

    /// The steps of the dotted name, with the name after `import` if it has one.
    pub fn steps(&self) -> Vec<&str> {
        let (dotted, name) = match self {
            Self::Module { dotted, .. } => (dotted, None),
            Self::From { dotted, name, .. } => (dotted, Some(&**name)),
        };
        dotted.split('.').chain(name).filter(|step| !matches!(*step, "" | "*")).collect()
    }

    /// The number of dots in a relative import, and 0 for any other.
    pub fn level(&self) -> usize {
        match self {
            Self::From { level, .. } => *level,
            Self::Module { .. } => 0,
        }
    }

    /// The name that an absolute import looks for on `sys.path`.
    pub fn top_name(&self) -> Option<&str> {
        match self {
            Self::Module { dotted, .. } | Self::From { level: 0, dotted, .. } => {
                dotted.split('.').next()
            }
            Self::From { .. } => None,
        }
    }
}

fn variable(alias: &Alias) -> &str {
    alias.asname.as_ref().unwrap_or(&alias.name).split('.').next().unwrap_or_default()
}

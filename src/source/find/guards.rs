//! A guard: a `try` or a `with suppress(...)` that catches the `ImportError` of a statement in it.

use rustpython_parser::ast::{ExceptHandler, Expr, Stmt};

use crate::syntax::walk::last_name;

/// What happens to the error of an import. Of two guards around it, the greater one counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Guard {
    None,
    /// Every `ImportError` is caught alike.
    ImportError,
    /// A handler names `ModuleNotFoundError`, which a missing name in a module does not raise.
    NotFound,
}

impl Guard {
    /// The guard that a statement gives to its first block.
    pub(super) fn of(statement: &Stmt) -> Self {
        let handler = |ExceptHandler::ExceptHandler(it): &ExceptHandler| {
            it.type_.as_deref().map_or(Self::ImportError, Self::catching)
        };
        let guard = match statement {
            Stmt::Try(it) => it.handlers.iter().map(handler).max(),
            Stmt::TryStar(it) => it.handlers.iter().map(handler).max(),
            Stmt::With(it) => {
                let calls = it.items.iter().filter_map(|item| item.context_expr.as_call_expr());
                let suppressing = calls.filter(|call| last_name(&call.func) == Some("suppress"));
                suppressing.flat_map(|call| &call.args).map(Self::catching).max()
            }
            _ => None,
        };
        guard.unwrap_or(Self::None)
    }

    fn catching(classes: &Expr) -> Self {
        match (classes, last_name(classes)) {
            (Expr::Tuple(it), _) => it.elts.iter().map(Self::catching).max().unwrap_or(Self::None),
            (_, Some("ModuleNotFoundError")) => Self::NotFound,
            (_, Some("ImportError" | "Exception" | "BaseException")) => Self::ImportError,
            _ => Self::None,
        }
    }
}

//! A guard: a `try` or a `with suppress(...)` that catches the `ImportError` of a statement in it.

use std::iter::successors;

use rustpython_parser::ast::{ExceptHandler, Expr, Stmt};

use crate::syntax::walk::last_name;
use crate::syntax::{Outline, Statements, Token, Tokens};

const CATCHERS: [&str; 4] = ["ImportError", "ModuleNotFoundError", "Exception", "BaseException"];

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
    pub fn of(statement: &Stmt) -> Self {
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

pub fn is_guarded(outline: &Outline, line: usize) -> bool {
    // The line's own header counts too: `try: from FooFinder import X`.
    for line in successors(Some(line), |&line| outline.parent(line)) {
        let Ok(tokens) = Tokens::of_line(outline, line) else { return false };
        let header = Statements::of(&tokens).header;
        let has = |word| header.iter().take(2).any(|token| token.is(word));
        if has("def") {
            // The function may be called from anywhere.
            return false;
        }
        let suppresses = has("with")
            && header.iter().any(|token| token.is_name("suppress"))
            && names_catcher(header);
        if suppresses || (has("try") && handlers_catch(outline, line)) {
            return true;
        }
    }
    false
}

fn handlers_catch(outline: &Outline, line: usize) -> bool {
    let depth = outline.lines[line].depth;
    let next_handler = |&line: &usize| {
        let next = outline.after_block(line);
        (outline.lines.get(next)?.depth == depth && outline.first_word(next) == "except")
            .then_some(next)
    };
    let mut handlers = successors(Some(line), next_handler)
        .skip(1)
        .filter_map(|line| Tokens::of_line(outline, line).ok());
    handlers.any(|tokens| {
        let header = Statements::of(&tokens).header;
        header.len() == 2 || names_catcher(header)
    })
}

fn names_catcher(header: &[Token]) -> bool {
    header.iter().any(|token| CATCHERS.iter().any(|name| token.is_name(name)))
}

#[test]
fn only_a_handler_that_would_see_the_error_guards() {
    for (text, guarded) in [
        ("try:\n HERE\nexcept (KeyError, ImportError): pass", true),
        ("try: HERE\nexcept: pass", true),
        ("with suppress(ImportError):\n HERE", true),
        ("try:\n HERE\nexcept KeyError: pass", false),
        ("try:\n def f(): HERE\nexcept ImportError: pass", false),
    ] {
        let outline = Outline::new(text, crate::syntax::Dialect::Python).unwrap();
        assert_eq!(is_guarded(&outline, outline.lines_with("HERE")[0]), guarded, "{text}");
    }
}

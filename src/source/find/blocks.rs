//! The one walk over a file's statements. It tells each reader what the blocks around a statement
//! mean for it: `Bindings`, `Scopes`, and the reader of `--plain`.

use rustpython_parser::ast::{CmpOp, Expr, Ranged, Stmt};

use super::guards::Guard;
use super::inventory::Inventory;
use crate::report::Problem;
use crate::syntax::walk::{last_name, push_blocks, string_value};
use crate::syntax::{Outline, read_tree, read_tree_around};

#[derive(Clone, Copy, Hash)]
pub struct Block {
    /// The offset of the innermost `def` or `class` around it. The module's own scope has none.
    pub scope: Option<usize>,
    /// It runs whenever the file does.
    pub is_unconditional: bool,
    pub guard: Guard,
    pub timing: Timing,
    pub runs_with: RunsWith,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Timing {
    /// While the file is imported.
    AtImport,
    /// In a function, or under a `__main__` guard.
    Later,
    /// Under `if TYPE_CHECKING:`.
    Never,
}

/// What makes a statement run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum RunsWith {
    TopLevel,
    /// A call of the global function that is defined at this offset.
    Function(usize),
    /// A method, or code under a guard.
    Other,
}

impl Block {
    const TOP_LEVEL: Self = Self {
        scope: None,
        is_unconditional: true,
        guard: Guard::None,
        timing: Timing::AtImport,
        runs_with: RunsWith::TopLevel,
    };

    pub fn is_global(&self) -> bool {
        self.scope.is_none()
    }

    /// The block with this `index` in a statement of this one.
    fn inner(self, text: &str, statement: &Stmt, index: usize) -> Self {
        let (mut inner, at) = (Self { is_unconditional: false, ..self }, statement.start().into());
        match statement {
            Stmt::If(it) if is_type_checking(&it.test) && index == 0 => {
                (inner.timing, inner.runs_with) = (Timing::Never, RunsWith::Other);
            }
            // The `else` of `if TYPE_CHECKING:` always runs.
            Stmt::If(it) if is_type_checking(&it.test) => return self,
            Stmt::If(it)
                if index == 0
                    && self.timing == Timing::AtImport
                    && is_main_guard(text, &it.test) =>
            {
                (inner.timing, inner.runs_with) = (Timing::Later, RunsWith::Other);
            }
            Stmt::ClassDef(_) => inner.scope = Some(at),
            Stmt::FunctionDef(_) | Stmt::AsyncFunctionDef(_) => {
                // The function may be called from outside any `try` around it.
                (inner.scope, inner.guard) = (Some(at), Guard::None);
                if self.timing == Timing::AtImport {
                    inner.timing = Timing::Later;
                    inner.runs_with =
                        if self.is_global() { RunsWith::Function(at) } else { RunsWith::Other };
                }
            }
            _ if index == 0 => inner.guard = self.guard.max(Guard::of(statement)),
            _ => {}
        }
        inner
    }
}

/// Calls `visit` on each statement in the order of the text, but not on those of the loader. With
/// `wanted`, which are sorted lines, it passes over each `def` and `class` body that holds none.
pub fn walk(
    outline: &Outline,
    found: &Inventory,
    wanted: Option<&[usize]>,
    mut visit: impl FnMut(&Stmt, Block),
) -> Result<(), Problem> {
    // No recursion, because an `elif` chain is as deep as it is long.
    let read = |body: &[Stmt]| {
        let mut pending = vec![(body.iter(), Block::TOP_LEVEL)];
        while let Some((statements, block)) = pending.last_mut() {
            let (Some(statement), block) = (statements.next(), *block) else {
                pending.pop();
                continue;
            };
            if found.is_loader_code(statement.start().into()) {
                continue;
            }
            visit(statement, block);
            let mut bodies = Vec::new();
            push_blocks(statement, &mut bodies);
            for (index, body) in bodies.into_iter().enumerate().rev() {
                pending.push((body.iter(), block.inner(outline.text, statement, index)));
            }
        }
    };
    match wanted {
        Some(lines) => read_tree_around(outline, lines, read),
        None => read_tree(outline, read),
    }
}

/// The lines that hold any of some words, in order.
pub(super) fn lines_with_any<'w>(
    outline: &Outline,
    words: impl IntoIterator<Item = &'w str>,
) -> Vec<usize> {
    let mut lines = Vec::from_iter(words.into_iter().flat_map(|word| outline.lines_with(word)));
    lines.sort_unstable();
    lines
}

/// Whether a condition is `__name__ == "__main__"`, either way round.
pub fn is_main_guard(text: &str, condition: &Expr) -> bool {
    let Expr::Compare(compare) = condition else { return false };
    let ([CmpOp::Eq], [right]) = (&compare.ops[..], &compare.comparators[..]) else { return false };
    [(&*compare.left, right), (right, &compare.left)].into_iter().any(|(name, value)| {
        name.as_name_expr().is_some_and(|name| &name.id == "__name__")
            && string_value(text, value).as_deref() == Some("__main__")
    })
}

/// Whether a condition is `TYPE_CHECKING` or `typing.TYPE_CHECKING`.
pub fn is_type_checking(condition: &Expr) -> bool {
    last_name(condition) == Some("TYPE_CHECKING")
}

#[test]
fn only_a_handler_that_would_see_the_error_guards() {
    for (text, guard) in [
        ("try:\n import a\nexcept (KeyError, ImportError): pass", Guard::ImportError),
        ("try: import a\nexcept: pass", Guard::ImportError),
        ("with suppress(ModuleNotFoundError):\n if b: import a", Guard::NotFound),
        ("try:\n import a\nexcept KeyError: pass", Guard::None),
        ("try: pass\nexcept ImportError: import a", Guard::None),
        ("try:\n def f(): import a\nexcept ImportError: pass", Guard::None),
    ] {
        let (outline, mut guards) = (Outline::new(text, Default::default()).unwrap(), Vec::new());
        let note =
            |it: &Stmt, block: Block| guards.extend(it.is_import_stmt().then_some(block.guard));
        walk(&outline, &Inventory::default(), None, note).unwrap();
        assert_eq!(guards, [guard], "{text}");
    }
}

//! The kinds of statement that only define things. Every other kind counts as an effect.

use rustpython_parser::ast::{CmpOp, Expr, Stmt};

use crate::format::HOOK;
use crate::resolve::stdlib;
use crate::syntax::walk::{each_expression, last_name, string_value};

/// Python calls these while it runs a `class` statement.
const CLASS_HOOKS: [&str; 3] = ["__init_subclass__", "__set_name__", "__class_getitem__"];

/// Whether a statement that runs at import time can be left out without anyone noticing. The
/// statements in its blocks are asked in their turn.
pub fn only_defines(statement: &Stmt) -> bool {
    let is_standard = |module: &str| module.split('.').next().is_some_and(stdlib::has);
    let is_safe_kind = match statement {
        Stmt::Pass(_) | Stmt::Expr(_) | Stmt::TypeAlias(_) => true,
        Stmt::Import(it) => it.names.iter().all(|it| is_standard(&it.name) || &it.name == HOOK),
        Stmt::ImportFrom(it) => {
            it.level.is_none_or(|level| level.to_u32() == 0)
                && it.module.as_deref().is_some_and(is_standard)
        }
        Stmt::Assign(it) => it.targets.iter().all(Expr::is_name_expr),
        Stmt::AnnAssign(it) => it.target.is_name_expr(),
        Stmt::FunctionDef(it) => it.decorator_list.is_empty() && !CLASS_HOOKS.contains(&&*it.name),
        Stmt::AsyncFunctionDef(it) => it.decorator_list.is_empty(),
        Stmt::ClassDef(it) => it.decorator_list.is_empty() && it.keywords.is_empty(),
        _ => false,
    };
    let mut has_safe_values = true;
    each_expression(statement, |expression| has_safe_values &= only_makes_a_value(expression));
    is_safe_kind && has_safe_values
}

fn only_makes_a_value(expression: &Expr) -> bool {
    use Expr::{Attribute, BinOp, Constant, Dict, List, Name, Set, Subscript, Tuple, UnaryOp};
    matches!(expression, Constant(_) | Name(_) | Attribute(_) | Subscript(_))
        || matches!(expression, Tuple(_) | List(_) | Set(_) | Dict(_) | UnaryOp(_) | BinOp(_))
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

//! The kinds of statement that only define things. Every other kind counts as an effect.

use rustpython_parser::ast::{Expr, Stmt};

use crate::source::find::may_be_generic_type;
use crate::syntax::walk::{each_expression, last_name};

/// Python calls these while it runs a `class` statement.
const CLASS_HOOKS: [&str; 3] = ["__init_subclass__", "__set_name__", "__class_getitem__"];

/// These only wrap a function or add methods to a class.
const DECORATORS: [&str; 4] = ["property", "staticmethod", "classmethod", "dataclass"];

/// Whether a statement that runs at import time neither acts nor depends on its surroundings. The
/// statements in its blocks are asked in their turn, and so are the modules that it imports.
pub fn only_defines(statement: &Stmt) -> bool {
    let are_known = |decorators: &[Expr]| {
        decorators.iter().all(|it| last_name(it).is_some_and(|name| DECORATORS.contains(&name)))
    };
    let is_safe_kind = match statement {
        Stmt::Pass(_) | Stmt::Expr(_) | Stmt::TypeAlias(_) => true,
        Stmt::Import(_) | Stmt::ImportFrom(_) => true,
        Stmt::Assign(it) => it.targets.iter().all(Expr::is_name_expr),
        Stmt::AnnAssign(it) => it.target.is_name_expr(),
        Stmt::FunctionDef(it) => are_known(&it.decorator_list) && !CLASS_HOOKS.contains(&&*it.name),
        Stmt::AsyncFunctionDef(it) => are_known(&it.decorator_list),
        Stmt::ClassDef(it) => are_known(&it.decorator_list) && it.keywords.is_empty(),
        _ => false,
    };
    let mut has_safe_values = true;
    each_expression(statement, |expression| has_safe_values &= only_makes_a_value(expression));
    is_safe_kind && has_safe_values
}

fn only_makes_a_value(expression: &Expr) -> bool {
    use Expr::{Attribute, BinOp, Constant, Dict, List, Name, Set, Subscript, Tuple, UnaryOp};
    match expression {
        // `list[int]` is a type, but `os.environ["KEY"]` may raise.
        Subscript(it) => last_name(&it.value).is_some_and(may_be_generic_type),
        Constant(_) | Name(_) | Attribute(_) | UnaryOp(_) | BinOp(_) => true,
        Tuple(_) | List(_) | Set(_) | Dict(_) => true,
        _ => false,
    }
}

//! Assignment targets. The parser takes any expression for one; CPython does not.

use rustpython_parser::ast::{Expr, Ranged, Stmt};

use super::syntax_error;
use crate::report::Problem;

/// Calls `visit` on each thing that the statement assigns to or deletes, with tuples unpacked.
pub fn each_target<'a>(statement: &'a Stmt, visit: &mut impl FnMut(&'a Expr)) {
    match statement {
        Stmt::Assign(it) => it.targets.iter().for_each(|target| unpack(target, visit)),
        Stmt::Delete(it) => it.targets.iter().for_each(|target| unpack(target, visit)),
        Stmt::AugAssign(it) => visit(&it.target),
        Stmt::AnnAssign(it) => visit(&it.target),
        Stmt::For(it) => unpack(&it.target, visit),
        Stmt::AsyncFor(it) => unpack(&it.target, visit),
        Stmt::With(it) => it
            .items
            .iter()
            .flat_map(|item| &item.optional_vars)
            .for_each(|target| unpack(target, visit)),
        Stmt::AsyncWith(it) => it
            .items
            .iter()
            .flat_map(|item| &item.optional_vars)
            .for_each(|target| unpack(target, visit)),
        _ => {}
    }
}

fn unpack<'a>(target: &'a Expr, visit: &mut impl FnMut(&'a Expr)) {
    match target {
        Expr::Tuple(it) => it.elts.iter().for_each(|target| unpack(target, visit)),
        Expr::List(it) => it.elts.iter().for_each(|target| unpack(target, visit)),
        Expr::Starred(it) => unpack(&it.value, visit),
        _ => visit(target),
    }
}

pub fn check(statement: &Stmt) -> Result<(), Problem> {
    let mut result = Ok(());
    each_target(statement, &mut |target| {
        if !matches!(target, Expr::Name(_) | Expr::Attribute(_) | Expr::Subscript(_)) {
            result =
                Err(syntax_error(target.start().into(), "this cannot be assigned to or deleted"));
        }
    });
    result
}

//! Assignment targets. The parser takes any expression for one; CPython does not.

use rustpython_parser::ast::{ExceptHandler, Expr, Ranged, Stmt};

use super::syntax_error;
use crate::report::Problem;

/// Calls `visit` on each statement, nested ones too, without recursion: `elif` chains are deep.
pub fn each_statement<E>(
    body: &[Stmt],
    mut visit: impl FnMut(&Stmt) -> Result<(), E>,
) -> Result<(), E> {
    let mut pending = vec![body];
    while let Some(body) = pending.pop() {
        for statement in body {
            visit(statement)?;
            push_blocks(statement, &mut pending);
        }
    }
    Ok(())
}

fn push_blocks<'a>(statement: &'a Stmt, pending: &mut Vec<&'a [Stmt]>) {
    let handler = |ExceptHandler::ExceptHandler(handler): &'a ExceptHandler| &handler.body[..];
    match statement {
        Stmt::FunctionDef(it) => pending.push(&it.body),
        Stmt::AsyncFunctionDef(it) => pending.push(&it.body),
        Stmt::ClassDef(it) => pending.push(&it.body),
        Stmt::With(it) => pending.push(&it.body),
        Stmt::AsyncWith(it) => pending.push(&it.body),
        Stmt::If(it) => pending.extend([&it.body[..], &it.orelse]),
        Stmt::While(it) => pending.extend([&it.body[..], &it.orelse]),
        Stmt::For(it) => pending.extend([&it.body[..], &it.orelse]),
        Stmt::AsyncFor(it) => pending.extend([&it.body[..], &it.orelse]),
        Stmt::Match(it) => pending.extend(it.cases.iter().map(|case| &case.body[..])),
        Stmt::Try(it) => pending.extend(it.handlers.iter().map(handler).chain([
            &it.body[..],
            &it.orelse,
            &it.finalbody,
        ])),
        Stmt::TryStar(it) => pending.extend(it.handlers.iter().map(handler).chain([
            &it.body[..],
            &it.orelse,
            &it.finalbody,
        ])),
        _ => {}
    }
}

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

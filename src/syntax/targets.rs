//! Assignment targets. The parser takes any expression for one; CPython does not.

use rustpython_parser::ast::{ExceptHandler, Expr, Pattern, Ranged, Stmt};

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

/// Calls `visit` on each variable that a statement binds in its own scope, other than by an import
/// or a `:=`. For `del a` that is `a`.
pub fn each_variable<'a>(statement: &'a Stmt, visit: &mut impl FnMut(&'a str)) {
    let caught = |ExceptHandler::ExceptHandler(it): &'a ExceptHandler| it.name.as_deref();
    match statement {
        Stmt::FunctionDef(it) => visit(&it.name),
        Stmt::AsyncFunctionDef(it) => visit(&it.name),
        Stmt::ClassDef(it) => visit(&it.name),
        Stmt::TypeAlias(it) => it.name.as_name_expr().into_iter().for_each(|it| visit(&it.id)),
        Stmt::Try(it) => it.handlers.iter().filter_map(caught).for_each(visit),
        Stmt::TryStar(it) => it.handlers.iter().filter_map(caught).for_each(visit),
        Stmt::Match(it) => it.cases.iter().for_each(|case| each_capture(&case.pattern, visit)),
        _ => each_target(statement, &mut |target| {
            target.as_name_expr().into_iter().for_each(|it| visit(&it.id))
        }),
    }
}

fn each_capture<'a>(pattern: &'a Pattern, visit: &mut impl FnMut(&'a str)) {
    let (name, parts): (_, Vec<&Pattern>) = match pattern {
        Pattern::MatchAs(it) => (&it.name, it.pattern.as_deref().into_iter().collect()),
        Pattern::MatchStar(it) => (&it.name, Vec::new()),
        Pattern::MatchMapping(it) => (&it.rest, it.patterns.iter().collect()),
        Pattern::MatchClass(it) => (&None, it.patterns.iter().chain(&it.kwd_patterns).collect()),
        Pattern::MatchSequence(it) => (&None, it.patterns.iter().collect()),
        Pattern::MatchOr(it) => (&None, it.patterns.iter().collect()),
        Pattern::MatchValue(_) | Pattern::MatchSingleton(_) => return,
    };
    name.iter().for_each(|name| visit(name));
    parts.into_iter().for_each(|part| each_capture(part, visit));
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

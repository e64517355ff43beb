//! Walks over a syntax tree. None recurses, since `elif` chains and long sums are very deep.

use rustpython_parser::ast::{
    Arguments, Comprehension, Constant, ExceptHandler, Expr, Keyword, Ranged, Stmt, WithItem,
};

use super::literal;

/// Calls `visit` on each statement, nested ones too. Those of `body` itself come first.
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

/// Adds the blocks of a compound statement to `blocks`, in the order of the text.
pub fn push_blocks<'a>(statement: &'a Stmt, blocks: &mut Vec<&'a [Stmt]>) {
    let handler = |ExceptHandler::ExceptHandler(handler): &'a ExceptHandler| &handler.body[..];
    match statement {
        Stmt::FunctionDef(it) => blocks.push(&it.body),
        Stmt::AsyncFunctionDef(it) => blocks.push(&it.body),
        Stmt::ClassDef(it) => blocks.push(&it.body),
        Stmt::With(it) => blocks.push(&it.body),
        Stmt::AsyncWith(it) => blocks.push(&it.body),
        Stmt::If(it) => blocks.extend([&it.body[..], &it.orelse]),
        Stmt::While(it) => blocks.extend([&it.body[..], &it.orelse]),
        Stmt::For(it) => blocks.extend([&it.body[..], &it.orelse]),
        Stmt::AsyncFor(it) => blocks.extend([&it.body[..], &it.orelse]),
        Stmt::Match(it) => blocks.extend(it.cases.iter().map(|case| &case.body[..])),
        Stmt::Try(it) => {
            blocks.push(&it.body);
            blocks.extend(it.handlers.iter().map(handler));
            blocks.extend([&it.orelse[..], &it.finalbody]);
        }
        Stmt::TryStar(it) => {
            blocks.push(&it.body);
            blocks.extend(it.handlers.iter().map(handler));
            blocks.extend([&it.orelse[..], &it.finalbody]);
        }
        _ => {}
    }
}

/// Calls `visit` on each expression of a statement, at any depth, but not on those in its blocks.
/// The patterns of a `match` and type parameters are left out.
pub fn each_expression<'a>(statement: &'a Stmt, mut visit: impl FnMut(&'a Expr)) {
    let mut pending = Pending(Vec::new());
    pending.add_parts_of_statement(statement);
    while let Some(expression) = pending.0.pop() {
        visit(expression);
        pending.add_parts_of_expression(expression);
    }
}

/// The value of a string literal. The tree does not hold it, so it is read from `text`.
pub fn string_value(text: &str, expression: &Expr) -> Option<String> {
    let Constant::Str(_) = expression.as_constant_expr()?.value else { return None };
    String::from_utf8(literal::read(source_of(text, expression))?).ok()
}

/// The values of a list or a tuple of string literals.
pub fn string_values(text: &str, expression: &Expr) -> Option<Vec<String>> {
    let items = match expression {
        Expr::List(it) => &it.elts,
        Expr::Tuple(it) => &it.elts,
        _ => return None,
    };
    items.iter().map(|item| string_value(text, item)).collect()
}

/// A node's own stretch of `text`.
pub fn source_of<'t>(text: &'t str, node: &impl Ranged) -> &'t str {
    text.get(node.start().into()..node.end().into()).unwrap_or_default()
}

/// The `c` of `c` or of `a.b.c`.
pub fn last_name(expression: &Expr) -> Option<&str> {
    match expression {
        Expr::Name(it) => Some(&it.id),
        Expr::Attribute(it) => Some(&it.attr),
        _ => None,
    }
}

/// The expressions that a walk has yet to visit.
struct Pending<'a>(Vec<&'a Expr>);

impl<'a> Pending<'a> {
    fn add(&mut self, expressions: impl IntoIterator<Item = &'a Expr>) {
        self.0.extend(expressions);
    }

    fn add_parts_of_statement(&mut self, statement: &'a Stmt) {
        let caught = |ExceptHandler::ExceptHandler(it): &'a ExceptHandler| it.type_.as_deref();
        match statement {
            Stmt::FunctionDef(it) => {
                self.add(it.decorator_list.iter().chain(it.returns.as_deref()));
                self.add_parameters(&it.args);
            }
            Stmt::AsyncFunctionDef(it) => {
                self.add(it.decorator_list.iter().chain(it.returns.as_deref()));
                self.add_parameters(&it.args);
            }
            Stmt::ClassDef(it) => {
                self.add(&it.decorator_list);
                self.add_arguments(&it.bases, &it.keywords);
            }
            Stmt::Return(it) => self.add(it.value.as_deref()),
            Stmt::Delete(it) => self.add(&it.targets),
            Stmt::Assign(it) => self.add(it.targets.iter().chain([&*it.value])),
            Stmt::TypeAlias(it) => self.add([&*it.value]),
            Stmt::AugAssign(it) => self.add([&*it.target, &it.value]),
            Stmt::AnnAssign(it) => {
                self.add([&*it.target, &it.annotation]);
                self.add(it.value.as_deref());
            }
            Stmt::For(it) => self.add([&*it.target, &it.iter]),
            Stmt::AsyncFor(it) => self.add([&*it.target, &it.iter]),
            Stmt::While(it) => self.add([&*it.test]),
            Stmt::If(it) => self.add([&*it.test]),
            Stmt::With(it) => self.add_with_items(&it.items),
            Stmt::AsyncWith(it) => self.add_with_items(&it.items),
            Stmt::Match(it) => {
                self.add([&*it.subject]);
                self.add(it.cases.iter().filter_map(|case| case.guard.as_deref()));
            }
            Stmt::Raise(it) => self.add(it.exc.as_deref().into_iter().chain(it.cause.as_deref())),
            Stmt::Try(it) => self.add(it.handlers.iter().filter_map(caught)),
            Stmt::TryStar(it) => self.add(it.handlers.iter().filter_map(caught)),
            Stmt::Assert(it) => self.add([&*it.test].into_iter().chain(it.msg.as_deref())),
            Stmt::Expr(it) => self.add([&*it.value]),
            Stmt::Import(_) | Stmt::ImportFrom(_) | Stmt::Global(_) | Stmt::Nonlocal(_) => {}
            Stmt::Pass(_) | Stmt::Break(_) | Stmt::Continue(_) => {}
        }
    }

    fn add_parts_of_expression(&mut self, expression: &'a Expr) {
        match expression {
            Expr::BoolOp(it) => self.add(&it.values),
            Expr::NamedExpr(it) => self.add([&*it.target, &it.value]),
            Expr::BinOp(it) => self.add([&*it.left, &it.right]),
            Expr::UnaryOp(it) => self.add([&*it.operand]),
            Expr::Lambda(it) => {
                self.add([&*it.body]);
                self.add_parameters(&it.args);
            }
            Expr::IfExp(it) => self.add([&*it.test, &it.body, &it.orelse]),
            Expr::Dict(it) => self.add(it.keys.iter().flatten().chain(&it.values)),
            Expr::Set(it) => self.add(&it.elts),
            Expr::List(it) => self.add(&it.elts),
            Expr::Tuple(it) => self.add(&it.elts),
            Expr::ListComp(it) => self.add_comprehension(&it.elt, &it.generators),
            Expr::SetComp(it) => self.add_comprehension(&it.elt, &it.generators),
            Expr::GeneratorExp(it) => self.add_comprehension(&it.elt, &it.generators),
            Expr::DictComp(it) => {
                self.add([&*it.key]);
                self.add_comprehension(&it.value, &it.generators);
            }
            Expr::Await(it) => self.add([&*it.value]),
            Expr::Yield(it) => self.add(it.value.as_deref()),
            Expr::YieldFrom(it) => self.add([&*it.value]),
            Expr::Compare(it) => self.add(it.comparators.iter().chain([&*it.left])),
            Expr::Call(it) => {
                self.add([&*it.func]);
                self.add_arguments(&it.args, &it.keywords);
            }
            Expr::Attribute(it) => self.add([&*it.value]),
            Expr::Subscript(it) => self.add([&*it.value, &it.slice]),
            Expr::Starred(it) => self.add([&*it.value]),
            Expr::Slice(it) => {
                self.add([&it.lower, &it.upper, &it.step].into_iter().flat_map(Option::as_deref))
            }
            // The tokens present an f-string as a call, so the parser never builds the last two.
            Expr::Constant(_) | Expr::Name(_) | Expr::FormattedValue(_) | Expr::JoinedStr(_) => {}
        }
    }

    fn add_arguments(&mut self, positional: &'a [Expr], keywords: &'a [Keyword]) {
        self.add(positional);
        self.add(keywords.iter().map(|keyword| &keyword.value));
    }

    fn add_parameters(&mut self, all: &'a Arguments) {
        for named in all.posonlyargs.iter().chain(&all.args).chain(&all.kwonlyargs) {
            self.add(named.def.annotation.as_deref());
            self.add(named.default.as_deref());
        }
        for starred in all.vararg.iter().chain(&all.kwarg) {
            self.add(starred.annotation.as_deref());
        }
    }

    fn add_with_items(&mut self, items: &'a [WithItem]) {
        for item in items {
            self.add([&item.context_expr]);
            self.add(item.optional_vars.as_deref());
        }
    }

    fn add_comprehension(&mut self, element: &'a Expr, clauses: &'a [Comprehension]) {
        self.add([element]);
        for clause in clauses {
            self.add([&clause.target, &clause.iter]);
            self.add(&clause.ifs);
        }
    }
}

#[test]
fn every_name_is_reached_also_in_defaults_and_f_strings() {
    use super::{Dialect, Outline, read_tree};

    let text = "@a\ndef f(x: b = c, *y: d) -> e:\n  return [f'{g.z}' for _ in h if i(k=j)]\n";
    let mut names = Vec::new();
    let outline = Outline::new(text, Dialect::Python).unwrap();
    let mut read = |statement: &Stmt| {
        each_expression(statement, |it| {
            names.extend(it.as_name_expr().map(|it| it.id.to_string()))
        });
        Ok::<(), ()>(())
    };
    read_tree(&outline, |body| each_statement(body, &mut read).unwrap()).unwrap();
    names.sort();
    assert_eq!(names.concat(), "_abcdeghij");
}

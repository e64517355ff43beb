//! The places where code depends on a module's name, which `--plain` can change.

use rustpython_parser::ast::{Expr, ExprCall};

use crate::syntax::is_identifier;
use crate::syntax::walk::{last_name, source_of, string_value};

/// The functions whose first argument is surely the dotted name of a module or of something in one.
const NAME_TAKERS: [&str; 7] =
    ["patch", "dict", "multiple", "setattr", "delattr", "getLogger", "resolve_name"];
/// A longer string is prose or data.
const MAX_LEN: usize = 200;

#[derive(PartialEq, Eq, Debug)]
pub enum NameUse {
    /// `"util.fetch"` or `"server:app"`, anywhere. It may also be a file's name, or the like.
    Text(String),
    /// The string in `mock.patch("util.open")` or `getLogger("util")`.
    Argument(String),
    /// `Flask(__name__)`, with the name of the class.
    OwnName(String),
}

/// The use that an expression is, and the part of the expression to point at.
pub fn read<'e>(text: &str, expression: &'e Expr) -> Option<(NameUse, &'e Expr)> {
    match expression {
        Expr::Call(call) => in_call(text, call),
        Expr::Constant(_) => {
            let name = dotted_string(text, expression).filter(|name| name.contains(['.', ':']))?;
            Some((NameUse::Text(name), expression))
        }
        _ => None,
    }
}

fn in_call<'e>(text: &str, call: &'e ExprCall) -> Option<(NameUse, &'e Expr)> {
    let callee = last_name(&call.func)?;
    if NAME_TAKERS.contains(&callee) {
        let argument = call.args.first()?;
        return Some((NameUse::Argument(dotted_string(text, argument)?), argument));
    }
    let is_class = callee.starts_with(char::is_uppercase);
    let mut arguments = call.args.iter().chain(call.keywords.iter().map(|keyword| &keyword.value));
    let own_name = arguments.find(|it| it.as_name_expr().is_some_and(|it| &it.id == "__name__"))?;
    is_class.then(|| (NameUse::OwnName(callee.into()), own_name))
}

fn dotted_string(text: &str, expression: &Expr) -> Option<String> {
    if source_of(text, expression).len() > MAX_LEN {
        return None;
    }
    string_value(text, expression).filter(|name| name.split(['.', ':']).all(is_identifier))
}

//! Format 2, shared, in one statement: for a copy or a wheel, in which no line may move.

use super::shared::{KEY, names_key};
use super::{Home, call};
use crate::syntax::Token;

/// The steps of `python/fetch.py` as one assignment. `exec_module` returns `None`, which leads on
/// to the module that it has published. A statement that can run often asks for a cached loader.
pub fn write(handle: &str, home: &Home, runs_once: bool) -> String {
    let (count, module) = (home.height + 1, &home.module);
    let path = r#"__import__("os").path.realpath(__file__)"#;
    let folder = format!(r#"{path}.rsplit(__import__("os").sep, {count})[0] + "/""#);
    let finder = r#"__import__("importlib.machinery").machinery.PathFinder"#;
    let spec = format!(r#"{finder}.find_spec("{module}", [{folder}])"#);
    let run = format!(r#"{spec}.loader.exec_module(__import__("types").ModuleType("{module}"))"#);
    let known = format!(r#"__import__("sys").modules.get("{KEY}")"#);
    let maker = if runs_once { "loader" } else { "cached" };
    format!(r#"{handle} = ({known} or {run} or __import__("{KEY}")).{maker}(__file__)"#)
}

/// The home of the loader that a statement fetches. Its first token is the handle.
pub fn read(tokens: &[Token]) -> Option<Home> {
    let [handle, sign, value @ ..] = tokens else { return None };
    let fetches = call::is_handle(handle.text) && sign.is("=") && value.iter().any(names_key);
    fetches.then(|| Home::read(value))?
}

#[test]
fn a_fetch_is_read_back() {
    use crate::syntax::{Dialect, Outline, Tokens};

    let home = Home { height: 2, module: "_foofreeze_app".into() };
    let text = write("_foofreeze", &home, true);
    let outline = Outline::new(&text, Dialect::Python).unwrap();
    assert_eq!(read(&Tokens::of_line(&outline, 0).unwrap()), Some(home));
}

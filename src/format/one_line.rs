//! A fetch in one statement, for a copy or a wheel, in which no line may move.

use super::form::{Home, strings};
use super::names::{KEY, PREFIX, is_handle};
use crate::syntax::{Token, literal};

/// Python deletes a script's `__file__` before it joins threads and calls exit handlers.
const FILE_AT_ANY_TIME: &str = r#"globals().get("__file__") or (lambda: 0).__code__.co_filename"#;

/// The steps of `python/fetch.py` as one assignment. A copy always holds its loader, so nothing is
/// checked. `exec_module` returns `None`, which leads on to the module that it has published.
/// A statement that does not stand at the top level may run often, so it binds its file only once.
pub fn write(home: &Home, is_top: bool, ascii: bool) -> String {
    let file = if is_top { "__file__" } else { "file" };
    let (path, way) = (r#"__import__("os").path"#, literal::write(&home.way_from_file(), ascii));
    let folder = format!("{path}.abspath({path}.realpath({file}) + {way})");
    let finder = r#"__import__("importlib.machinery").machinery.PathFinder"#;
    let spec = format!(r#"{finder}.find_spec("{}", [{folder}])"#, home.module);
    let module = r#"__import__("importlib.util").util.module_from_spec(spec)"#;
    let run = format!("(lambda spec: spec.loader.exec_module({module}))({spec})");
    let served =
        format!(r#"(__import__("sys").modules.get("{KEY}") or {run} or __import__("{KEY}"))"#);
    match is_top {
        true => format!("{PREFIX} = {served}.bind(__file__)"),
        false => format!("{PREFIX} = (lambda file: {served}.bind_once(file))({FILE_AT_ANY_TIME})"),
    }
}

/// The loader that a statement fetches. `None` for any other statement.
pub fn read(tokens: &[Token]) -> Option<Home> {
    let [handle, sign, value @ ..] = tokens else { return None };
    let is_fetch =
        is_handle(handle.text) && sign.is("=") && strings(value).any(|key| key == KEY.as_bytes());
    if is_fetch { Home::read(value) } else { None }
}

#[test]
fn a_fetch_in_one_statement_is_read_back() {
    use crate::syntax::{Dialect, Outline, Tokens};

    let home = Home { way: "../../é".into(), module: "_foofreeze_app".into() };
    for is_top in [true, false] {
        let text = write(&home, is_top, true);
        let outline = Outline::new(&text, Dialect::Python).unwrap();
        assert_eq!(read(&Tokens::of_line(&outline, 0).unwrap()).as_ref(), Some(&home));
    }
}

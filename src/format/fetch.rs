//! A fetch: the code by which an importer gets the shared loader. It is one function, or in a copy
//! one statement.

use std::ops::Range;

use super::names::{NO_FIX, PREFIX, is_handle};
use super::paths::{Home, Root, way_up};
use super::{format2, format3, top_level};
use crate::report::Problem;
use crate::syntax::{Outline, Token, Tokens};

const SOURCE: &str = include_str!("python/fetch.py");
/// The key in `sys.modules` under which the shared loader is published.
const KEY: &str = "_foofreeze_5";
/// Whatever fetches a shared loader holds one of these, even when it is compiled.
pub const KEYS: [&str; 4] = [KEY, format3::KEYS[0], format3::KEYS[1], format2::KEY];
/// Python deletes a script's `__file__` before it joins threads and calls exit handlers.
const FILE_AT_ANY_TIME: &str = r#"globals().get("__file__") or (lambda: 0).__code__.co_filename"#;

/// A fetch in one statement, as it was read.
pub struct OneLine {
    pub home: Home,
    pub root: Option<Root>,
    /// It is of today's format.
    pub is_current: bool,
}

pub(super) fn function(home: &Home, root: Option<&Root>) -> String {
    let mut text = String::new();
    for line in SOURCE.lines() {
        text.extend([line, if line.contains("import ") { NO_FIX } else { "" }, "\n"]);
    }
    text.replace("\"..\"", &format!("\"{}\"", way_up(home.height)))
        .replace("_foofreeze.py", &format!("{}.py", home.module))
        .replace("\"_foofreeze\"", &format!("\"{}\"", home.module))
        .replace("loader(__file__)", &format!("loader(__file__{})", Root::argument(root)))
}

/// The same steps as one assignment, for a copy or a wheel, in which no line may move. Those always
/// hold their loader. `exec_module` returns `None`, which leads on to the module that it has
/// published. A statement that does not stand at the top level asks for a cached loader.
pub fn one_line(home: &Home, root: Option<&Root>, is_top: bool) -> String {
    let file = if is_top { "__file__" } else { "at[0]" };
    let (path, way) = (r#"__import__("os").path"#, "/..".repeat(home.height + 1));
    let folder = format!(r#"{path}.abspath({path}.realpath({file}) + "{way}")"#);
    let finder = r#"__import__("importlib.machinery").machinery.PathFinder"#;
    let spec = format!(r#"{finder}.find_spec("{}", [{folder}])"#, home.module);
    let module = r#"__import__("importlib.util").util.module_from_spec(spec)"#;
    let run = format!("(lambda spec: spec.loader.exec_module({module}))({spec})");
    let served =
        format!(r#"(__import__("sys").modules.get("{KEY}") or {run} or __import__("{KEY}"))"#);
    let root = Root::argument(root);
    match is_top {
        true => format!("{PREFIX} = {served}.loader(__file__{root})"),
        false => format!("{PREFIX} = (lambda *at: {served}.cached(*at))({FILE_AT_ANY_TIME}{root})"),
    }
}

/// Reads a statement of any format whose first token is the handle.
pub fn read_one_line(tokens: &[Token]) -> Option<OneLine> {
    let [handle, sign, value @ ..] = tokens else { return None };
    if !(is_handle(handle.text) && sign.is("=")) {
        return None;
    }
    let is_current = value.iter().any(names_key);
    let home = if is_current || value.iter().any(format3::names_key) {
        Home::read_with_way_up(value, 1)?
    } else if value.iter().any(format2::names_key) {
        format2::home(value)?
    } else {
        return None;
    };
    Some(OneLine { home, root: Root::read(value), is_current })
}

/// The loader that the function on these lines fetches. `None` if someone has edited that away.
pub(super) fn read_function(
    outline: &Outline,
    lines: Range<usize>,
) -> Result<Option<Home>, Problem> {
    let mut tokens = Vec::new();
    for line in lines {
        if ["join", "find_spec"].iter().any(|call| outline.code(line).contains(call)) {
            tokens.extend_from_slice(&Tokens::of_line(outline, line)?);
        }
    }
    Ok(Home::read_with_way_up(&tokens, 0))
}

pub(super) fn names_key(token: &Token) -> bool {
    top_level::is_string(token, KEY)
}

#[test]
fn a_fetch_in_one_statement_is_read_back() {
    let home = Home { height: 11, module: "_foofreeze_app".into() };
    let root = Root::at(Some(0));
    for is_top in [true, false] {
        let text = one_line(&home, Some(&root), is_top);
        let outline = Outline::new(&text, crate::syntax::Dialect::Python).unwrap();
        let read = read_one_line(&Tokens::of_line(&outline, 0).unwrap()).unwrap();
        assert_eq!((&read.home, read.root.as_ref(), read.is_current), (&home, Some(&root), true));
    }
}

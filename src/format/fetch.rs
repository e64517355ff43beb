//! A fetch: the lines by which an importer gets the shared loader.
//!
//! It has ten lines at most, and may leave no name but `_foofreeze`. That rules out `import`
//! statements, which need a function or a `del`, and the blank lines that formatters put after them.

use super::inline::DECLARATION_COMMENT;
use super::names::{PREFIX, is_handle};
use super::part::{Home, Part};
use super::{format2, top_level};
use crate::report::Problem;
use crate::syntax::{Kind, Outline, Token, literal};

const SOURCE: &str = include_str!("python/fetch.py");
/// The key in `sys.modules` under which the shared loader is published.
const KEY: &str = "_foofreeze_3";
/// Whatever fetches a shared loader holds one of these, even when it is compiled.
pub const KEYS: [&str; 2] = [KEY, format2::KEY];

/// A fetch in one statement, as it was read.
pub struct OneLine {
    pub home: Home,
    /// It is of today's format.
    pub is_current: bool,
}

/// The block that runs the loader's file. With `declares_handle`, `_foofreeze.Any` is a type.
pub(super) fn block(home: &Home, declares_handle: bool) -> String {
    let way_up = format!("\"{}\"", way_up(home));
    let text = SOURCE
        .replace("_foofreeze.py", &way_to_file(home))
        .replace("\"_foofreeze\"", &format!("\"{}\"", home.module));
    match declares_handle {
        true => text
            .replacen("_foofreeze = ", "_foofreeze: ... = ", 1)
            .replace("\"/..\"", &(way_up + DECLARATION_COMMENT)),
        false => text.replace("\"/..\"", &way_up),
    }
}

pub(super) fn handle() -> String {
    format!("{PREFIX} = __import__(\"{KEY}\").loader(__file__)\n")
}

/// The same steps as one assignment, for a copy or a wheel, in which no line may move.
/// `exec_module` returns `None`, which leads on to the module that it has published. A statement
/// that can run often asks for a cached loader.
pub fn one_line(home: &Home, runs_once: bool) -> String {
    let (module, way_up, file) = (&home.module, way_up(home), way_to_file(home));
    let path = r#"__import__("os").path"#;
    let folder = format!(r#"{path}.abspath({path}.realpath(__file__) + "{way_up}")"#);
    let finder = r#"__import__("importlib.machinery").machinery.PathFinder"#;
    // An expression cannot hold `raise`, but a generator can throw.
    let error = format!(r#"ModuleNotFoundError("run foofreeze: no {file}")"#);
    let raise = format!("(_ for _ in ()).throw({error})");
    let spec = format!(r#"({finder}.find_spec("{module}", [{folder}]) or {raise})"#);
    let run = format!(r#"{spec}.loader.exec_module(__import__("types").ModuleType("{module}"))"#);
    let known = format!(r#"__import__("sys").modules.get("{KEY}")"#);
    let maker = if runs_once { "loader" } else { "cached" };
    format!(r#"{PREFIX} = ({known} or {run} or __import__("{KEY}")).{maker}(__file__)"#)
}

/// From the importer's file to the loader's folder.
fn way_up(home: &Home) -> String {
    "/..".repeat(home.height + 1)
}

fn way_to_file(home: &Home) -> String {
    format!("{}{}.py", "../".repeat(home.height), home.module)
}

/// Reads a statement of format 2 or 3 whose first token is the handle.
pub fn read_one_line(tokens: &[Token]) -> Option<OneLine> {
    let [handle, sign, value @ ..] = tokens else { return None };
    if !(is_handle(handle.text) && sign.is("=")) {
        return None;
    }
    if value.iter().any(names_key) {
        return Some(OneLine { home: home(value)?, is_current: true });
    }
    let home = format2::home(value).filter(|_| value.iter().any(format2::names_key))?;
    Some(OneLine { home, is_current: false })
}

pub(super) fn read_part(outline: &Outline, line: usize) -> Result<Option<Part>, Problem> {
    if let Some(tokens) = top_level::handle_assignment(outline, line)? {
        let is_shared = tokens.iter().any(|token| names_key(token) || format2::names_key(token))
            && !tokens.iter().any(|token| token.is_name("find_spec"));
        return Ok(is_shared.then(|| Part::SharedHandle(tokens[0].text.into())));
    }
    if outline.first_word(line) != "if" || !outline.code(line).contains(KEY) {
        return Ok(None);
    }
    let tokens = top_level::block_tokens(outline, line)?;
    if !tokens.iter().find(|token| token.kind == Kind::String).is_some_and(names_key) {
        return Ok(None);
    }
    let declares_handle = tokens.iter().any(|token| token.is("..."));
    Ok(home(&tokens).map(|home| Part::Fetch { home, declares_handle }))
}

fn names_key(token: &Token) -> bool {
    token.kind == Kind::String && token.text.trim_matches(['"', '\'']) == KEY
}

fn home(tokens: &[Token]) -> Option<Home> {
    let is_way_up = |token: &&Token| token.kind == Kind::String && token.text.contains("/..");
    let way_up = literal::read(tokens.iter().find(is_way_up)?.text)?;
    Home::read((way_up.len() / "/..".len()).checked_sub(1)?, tokens)
}

#[test]
fn both_spellings_of_a_fetch_are_read_back() {
    use crate::syntax::{Dialect, Tokens};

    let home = Home { height: 11, module: "_foofreeze_app".into() };
    let text = one_line(&home, true) + "\n" + &block(&home, true);
    let outline = Outline::new(&text, Dialect::Python).unwrap();
    assert_eq!(read_one_line(&Tokens::of_line(&outline, 0).unwrap()).unwrap().home, home);
    assert_eq!(read_part(&outline, 1), Ok(Some(Part::Fetch { home, declares_handle: true })));
}

//! A fetch: the lines by which an importer gets the shared loader.
//!
//! It has ten lines at most, and may leave no name but `_foofreeze`. That rules out `import`
//! statements, which need a function or a `del`, and the blank lines that formatters put after them.
//! `pkgutil` finds the loader in one line, where `importlib.machinery` would take three.

use super::inline::DECLARATION;
use super::names::{PREFIX, is_handle};
use super::part::{Home, Part, Root};
use super::{format2, top_level};
use crate::report::Problem;
use crate::syntax::{Kind, Outline, Token, literal};

const SOURCE: &str = include_str!("python/fetch.py");
/// The key in `sys.modules` under which the shared loader is published.
const KEY: &str = "_foofreeze_4";
/// The fetches of format 3 have another key, and are read in the same way.
const FORMAT_3_KEY: &str = "_foofreeze_3";
/// Whatever fetches a shared loader holds one of these, even when it is compiled.
pub const KEYS: [&str; 3] = [KEY, FORMAT_3_KEY, format2::KEY];
/// Python deletes a script's `__file__` before it joins threads and calls exit handlers.
const FILE_AT_ANY_TIME: &str = r#"globals().get("__file__") or __loader__.path"#;

/// A fetch in one statement, as it was read.
pub struct OneLine {
    pub home: Home,
    pub root: Option<Root>,
    /// It is of today's format.
    pub is_current: bool,
}

/// The block that runs the loader's file. With `declares_handle`, `_foofreeze.Any` is a type.
pub(super) fn block(home: &Home, declares_handle: bool) -> String {
    let declaration = if declares_handle { DECLARATION } else { "" };
    SOURCE
        .replace("\"/..\"", &format!("\"{}\"{declaration}", way_up(home)))
        .replace("_foofreeze.py", &way_to_file(home))
        .replace("\"_foofreeze\"", &format!("\"{}\"", home.module))
}

pub(super) fn handle(root: Option<&Root>) -> String {
    format!("{PREFIX} = __import__(\"{KEY}\").loader(__file__{})\n", Root::argument(root))
}

/// The same steps as one assignment, for a copy or a wheel, in which no line may move. Those always
/// hold their loader. `exec_module` returns `None`, which leads on to the module that it has
/// published. A statement that does not stand at the top level asks for a cached loader.
pub fn one_line(home: &Home, root: Option<&Root>, is_top: bool) -> String {
    let file = if is_top { "__file__" } else { "at[0]" };
    let path = r#"__import__("os").path"#;
    let folder = format!(r#"{path}.abspath({path}.realpath({file}) + "{}")"#, way_up(home));
    let spec =
        format!(r#"__import__("pkgutil").get_importer({folder}).find_spec("{}")"#, home.module);
    let module = format!(r#"__import__("importlib.util").util.module_from_spec({spec})"#);
    let run = format!("(lambda m: m.__loader__.exec_module(m))({module})");
    let served =
        format!(r#"(__import__("sys").modules.get("{KEY}") or {run} or __import__("{KEY}"))"#);
    let root = Root::argument(root);
    match is_top {
        true => format!("{PREFIX} = {served}.loader(__file__{root})"),
        false => format!("{PREFIX} = (lambda *at: {served}.cached(*at))({FILE_AT_ANY_TIME}{root})"),
    }
}

/// From the importer's file to the loader's folder.
fn way_up(home: &Home) -> String {
    "/..".repeat(home.height + 1)
}

fn way_to_file(home: &Home) -> String {
    format!("{}{}.py", "../".repeat(home.height), home.module)
}

/// Reads a statement of any format whose first token is the handle.
pub fn read_one_line(tokens: &[Token]) -> Option<OneLine> {
    let [handle, sign, value @ ..] = tokens else { return None };
    if !(is_handle(handle.text) && sign.is("=")) {
        return None;
    }
    if value.iter().any(names_key) {
        let is_current = value.iter().any(|token| is_string(token, KEY));
        return Some(OneLine { home: home(value)?, root: Root::read(value), is_current });
    }
    let home = format2::home(value).filter(|_| value.iter().any(format2::names_key))?;
    Some(OneLine { home, root: None, is_current: false })
}

pub(super) fn read_part(outline: &Outline, line: usize) -> Result<Option<Part>, Problem> {
    if let Some(tokens) = top_level::handle_assignment(outline, line)? {
        let is_shared = tokens.iter().any(|token| names_key(token) || format2::names_key(token))
            && !tokens.iter().any(|token| token.is_name("find_spec"));
        return Ok(
            is_shared.then(|| Part::SharedHandle(tokens[0].text.into(), Root::read(&tokens)))
        );
    }
    if outline.first_word(line) != "if"
        || ![KEY, FORMAT_3_KEY].iter().any(|key| outline.code(line).contains(key))
    {
        return Ok(None);
    }
    let tokens = top_level::block_tokens(outline, line)?;
    if !tokens.iter().find(|token| token.kind == Kind::String).is_some_and(names_key) {
        return Ok(None);
    }
    let declares_handle =
        (line..outline.after_block(line)).any(|line| outline.code(line).contains("# type: ..."));
    Ok(home(&tokens).map(|home| Part::Fetch { home, declares_handle }))
}

fn names_key(token: &Token) -> bool {
    is_string(token, KEY) || is_string(token, FORMAT_3_KEY)
}

fn is_string(token: &Token, value: &str) -> bool {
    token.kind == Kind::String && token.text.trim_matches(['"', '\'']) == value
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
    let root = Root::at(Some(0));
    let text = one_line(&home, Some(&root), false) + "\n" + &block(&home, true);
    let outline = Outline::new(&text, Dialect::Python).unwrap();
    let read = read_one_line(&Tokens::of_line(&outline, 0).unwrap()).unwrap();
    assert_eq!((&read.home, read.root), (&home, Some(root)));
    assert_eq!(read_part(&outline, 1), Ok(Some(Part::Fetch { home, declares_handle: true })));
}

//! The names that only older formats have.

use memchr::memmem;

use crate::format::call::Callee;
use crate::format::{Function, PREFIX, is_handle};
use crate::syntax::{Token, TokenKind};

/// The keys in `sys.modules` under which the shared loaders of formats 2 to 5 publish themselves.
/// Whatever fetches such a loader holds its key, even when it is compiled.
pub(super) const KEYS: [&str; 4] = ["_foofreeze_2", "_foofreeze_3", "_foofreeze_4", "_foofreeze_5"];
/// The function that returns the loader, in formats 2 to 5.
pub(super) const FUNCTION: &str = "_foofreeze_loader";
/// Format 1 has the importer's real path in this variable.
pub(super) const FILE: &str = "_foofreeze_file";
/// Format 2 has a notebook's path in this variable, and finds the notebook with this function.
pub(super) const ANCHOR: &str = "_foofreeze_at";
pub(super) const FIND_NOTEBOOK: &str = "_foofreeze_notebook";

/// A quick test of whether some bytes may hold code of an older format.
pub fn may_be_in(bytes: &[u8]) -> bool {
    holds_key(bytes)
        || [FUNCTION, FILE].iter().any(|word| memmem::find(bytes, word.as_bytes()).is_some())
}

/// Whether source or bytecode fetches a shared loader of an older format.
pub fn holds_key(bytes: &[u8]) -> bool {
    // A notebook's handle, such as `_foofreeze_2a1b2c`, only starts like a key.
    let is_handle = |at: usize| {
        let name = bytes.get(at..at + "_foofreeze_2a1b2c".len());
        name.is_some_and(|name| is_handle(&String::from_utf8_lossy(name)))
    };
    KEYS.iter().any(|key| memmem::find_iter(bytes, key).any(|at| !is_handle(at)))
}

/// Whether only an older format binds this variable.
pub fn is_generated_name(name: &str) -> bool {
    [FUNCTION, FILE, ANCHOR, FIND_NOTEBOOK].contains(&name)
        || is_init_handle(name)
        || function_of_format_1(name).is_some()
}

/// The callee that some tokens start with, if only an older format spells it so.
pub fn callee<'a>(tokens: &[Token<'a>]) -> Option<Callee<'a>> {
    let first = tokens.first().filter(|first| first.kind == TokenKind::Name)?;
    match function_of_format_1(first.text) {
        Some(function) => Some(Callee { handle: None, function }),
        None => Callee::through(tokens, is_init_handle),
    }
}

pub(super) fn function_of_format_1(name: &str) -> Option<Function> {
    match name.strip_prefix(PREFIX)? {
        "_load" => Some(Function::Load),
        "_from" => Some(Function::Member),
        "_unzip" => Some(Function::Unzip),
        _ => None,
    }
}

pub(super) fn is_any_handle(name: &str) -> bool {
    is_handle(name) || is_init_handle(name)
}

/// Format 2 has this handle in a package's `__init__.py`.
fn is_init_handle(name: &str) -> bool {
    name == "_foofreeze_init"
}

/// The format whose key a token is, as a string.
pub(super) fn format_of_key(token: &Token) -> Option<usize> {
    let value = token.text.trim_matches(['"', '\'']);
    let position = KEYS.iter().position(|key| token.kind == TokenKind::String && *key == value)?;
    Some(position + 2)
}

#[test]
fn a_notebooks_handle_is_no_key() {
    assert!(holds_key(b"modules['_foofreeze_2']") && holds_key(b"\x0c_foofreeze_5c\0\0\0\0"));
    assert!(!holds_key(b"_foofreeze_28dfd2.load") && !holds_key(b"'_foofreeze_6'"));
}

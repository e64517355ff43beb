//! A file can give a builtin's name another meaning, as with `from compat import getattr`.
//! An inline loader in that file must then import the real one.

use super::bindings::Bindings;
use crate::format::{Loader, USED_BUILTINS};
use crate::syntax::Outline;
use crate::text::line_start;

/// Whether the file's own code may bind the name of a builtin that the loader uses.
pub fn may_hide_builtins(outline: &Outline, loader: &Loader) -> bool {
    let text = outline.whole_text;
    let outside_loader = |word: &'static str| {
        memchr::memmem::find_iter(text.as_bytes(), word).filter(|&at| !loader.covers(at))
    };
    // Every `--check` asks this, so the file is parsed only if its text leaves a doubt.
    let has_star = outside_loader("import")
        .any(|at| text[at + "import".len()..].trim_start_matches([' ', '\t']).starts_with('*'));
    let is_doubtful = |name| outside_loader(name).any(|at| !is_plain_use(text, at, name));
    if !has_star && !USED_BUILTINS.into_iter().any(is_doubtful) {
        return false;
    }
    let bindings = Bindings::of([(text, outline.dialect)], "", false);
    bindings.spells_out("*") || USED_BUILTINS.iter().any(|name| bindings.spells_out(name))
}

/// Whether the `name` at an offset surely binds nothing, whether it stands in code or in a string.
fn is_plain_use(text: &str, at: usize, name: &str) -> bool {
    let (before, after) = (&text[line_start(text.as_bytes(), at)..at], &text[at + name.len()..]);
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    if before.ends_with(is_word) || after.starts_with(is_word) {
        return true;
    }
    let before = before.trim();
    let is_defined = before.ends_with("def") || before.ends_with("class");
    let is_called = after.starts_with('(') && !is_defined;
    let is_base_class = before.starts_with("class ") && before.ends_with('(');
    let is_caught = before.starts_with("except") && !before.ends_with(" as");
    is_called || is_base_class || is_caught || before.starts_with('#') || before.ends_with('.')
}

#[test]
fn only_a_binding_in_the_module_hides_a_builtin() {
    for (text, hides) in [
        ("def getattr(a): pass", true),
        ("class Exception(ValueError): pass", true),
        ("a, BaseException = b", true),
        ("from compat import (a,\n getattr)", true),
        ("from compat import *", true),
        ("try: getattr(a, b)\nexcept Exception: pass", false),
        ("'''Exception: why.'''\nisinstance(a, Exception)", false),
        ("class A:\n def getattr(self): pass", false),
    ] {
        let outline = Outline::new(text, crate::syntax::Dialect::Python).unwrap();
        assert_eq!(may_hide_builtins(&outline, &Loader::default()), hides, "{text}");
    }
}

//! A file can give a builtin's name another meaning, as with `from compat import getattr`.
//! An inline loader in that file must then import the real one.
//!
//! `--check` asks this of every frozen file, and a parse would take most of its time. So this reads
//! only the text around each mention. If that leaves a doubt, the loader gets one line too many.

use std::sync::LazyLock;

use memchr::memmem::Finder;

use crate::format::{Loader, Sections};
use crate::text::line_start;

/// Whether the text outside the loader may bind the name of a builtin that the loader uses: that is
/// `Exception` and `BaseException`, and `getattr` in the section for references.
pub fn may_hide_builtins(text: &str, loader: &Loader, sections: Sections) -> bool {
    static EXCEPTION: LazyLock<Finder> = LazyLock::new(|| Finder::new("Exception"));
    static GETATTR: LazyLock<Finder> = LazyLock::new(|| Finder::new("getattr"));
    let may_bind = |name: &Finder| {
        name.find_iter(text.as_bytes()).filter(|&at| !loader.covers(at)).any(|at| {
            let before = line_up_to(text, at).trim_end_matches("Base");
            !binds_nothing(before, &text[at + name.needle().len()..])
        })
    };
    has_star_import(text) || may_bind(&EXCEPTION) || (sections.references && may_bind(&GETATTR))
}

fn has_star_import(text: &str) -> bool {
    memchr::memchr_iter(b'*', text.as_bytes()).any(|at| {
        // A comment or a doctest starts with a sign of its own.
        text[..at].trim_end_matches([' ', '\t']).ends_with("import")
            && !line_up_to(text, at).trim_start().starts_with(['#', '>'])
    })
}

/// The line that holds `at`, up to there. A very long one is cut, so that it is not read many times.
fn line_up_to(text: &str, at: usize) -> &str {
    const MAX_BYTES: usize = 500;
    let near = &text[text.floor_char_boundary(at.saturating_sub(MAX_BYTES))..at];
    &near[line_start(near.as_bytes(), near.len())..]
}

/// Whether a name surely is not bound here. `before` is its line up to it, and `after` all the rest.
fn binds_nothing(before: &str, after: &str) -> bool {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    if before.ends_with(is_word) || after.starts_with(is_word) || before.ends_with('.') {
        return true;
    }
    let (before, after) = (before.trim(), after.trim_start_matches([' ', '\t']));
    if before.starts_with('#') {
        return true;
    }
    let last_word = before.rsplit(|letter| !is_word(letter)).next().unwrap_or_default();
    match (last_word, after.chars().next()) {
        ("def" | "class" | "as" | "import" | "for" | "global", _) | (_, Some('=')) => false,
        ("raise" | "except", _) => true,
        // Among the arguments of `isinstance(a, Exception)`, but not in `a, Exception, b = c`.
        (_, Some(',' | ')' | ']')) => {
            let mut pairs = before.chars().zip(before.chars().skip(1));
            before.starts_with("except") || pairs.any(|(a, b)| is_word(a) && matches!(b, '(' | '['))
        }
        // A call, an attribute, the end of a string, or prose.
        (_, Some(next)) => {
            matches!(next, '(' | '.' | '"' | '\'') || (is_word(next) && !after.starts_with("in "))
        }
        (_, None) => false,
    }
}

#[test]
fn a_builtin_may_be_hidden_unless_each_mention_is_a_known_use() {
    for (text, hides) in [
        ("def getattr(a): pass", true),
        ("class Exception(ValueError): pass", true),
        ("a, BaseException = b", true),
        ("a, Exception, b = c", true),
        ("Exception: type = a", true),
        ("f(getattr := a)", true),
        ("for a, getattr in b: pass", true),
        ("from compat import (a,\n getattr)", true),
        ("from compat import a, getattr\n", true),
        ("from compat import *", true),
        (
            "try: getattr(a, b)\nexcept Exception: raise Exception\nexcept (A, Exception): pass",
            false,
        ),
        ("class A(Exception):\n '''An Exception of ours.'''", false),
        ("isinstance(a, Exception) or a.getattr or MyException  \n# from a import *", false),
    ] {
        let sections = Sections { references: true, ..Sections::default() };
        assert_eq!(may_hide_builtins(text, &Loader::default(), sections), hides, "{text}");
    }
}

//! How a text is run, as far as its source shows.

use crate::syntax::{Kind, Outline, Tokens};

/// Whether a text is meant to be run by its path. Outside a package, a call at the top level is
/// sign enough.
pub fn is_script(outline: &Outline, in_package: bool) -> bool {
    let is_top = |line: &usize| outline.lines[*line].depth == 0;
    let is_guard =
        |line: usize| outline.first_word(line) == "if" && outline.code(line).contains("__name__");
    outline.text.starts_with("#!")
        || outline.lines_with("__main__").into_iter().filter(is_top).any(is_guard)
        || (!in_package
            && (0..outline.lines.len()).filter(is_top).any(|line| is_call(outline, line)))
}

/// `main()` or `app.run(a=1)`.
fn is_call(outline: &Outline, line: usize) -> bool {
    Tokens::of_line(outline, line).is_ok_and(|tokens| {
        let callee = tokens.iter().take_while(|token| token.kind == Kind::Name || token.is("."));
        let len = callee.count();
        len > 0 && tokens.get(len).is_some_and(|open| open.is("("))
    })
}

/// marimo runs each cell by itself, and gives no cell the names of another that start with `_`.
pub fn is_marimo(outline: &Outline) -> bool {
    let makes_app = |line: usize| {
        let line_is_top = outline.lines[line].depth == 0;
        line_is_top && outline.code(line).starts_with("app = marimo.App(")
    };
    outline.lines_with("marimo.App(").into_iter().any(makes_app)
}

#[test]
fn a_script_has_a_guard_a_shebang_or_outside_a_package_a_call() {
    for (text, in_package, expected) in [
        ("if __name__ == '__main__': pass", true, true),
        ("#!/bin/python\n", true, true),
        ("app.run()", false, true),
        ("register()", true, false),
        ("app = App()\ndef f():\n run('__main__')", false, false),
    ] {
        let outline = Outline::new(text, crate::syntax::Dialect::Python).unwrap();
        assert_eq!(is_script(&outline, in_package), expected, "{text}");
    }
}

//! A guard: a `try` or a `with suppress(...)` that catches the `ImportError` of a statement in it.

use std::iter::successors;

use crate::syntax::{Outline, Statements, Token, Tokens};

const CATCHERS: [&str; 4] = ["ImportError", "ModuleNotFoundError", "Exception", "BaseException"];

pub fn is_guarded(outline: &Outline, line: usize) -> bool {
    // The line's own header counts too: `try: from FooFinder import X`.
    for line in successors(Some(line), |&line| outline.parent(line)) {
        let Ok(tokens) = Tokens::of_line(outline, line) else { return false };
        let header = Statements::of(&tokens).header;
        let has = |word| header.iter().take(2).any(|token| token.is(word));
        if has("def") {
            // The function may be called from anywhere.
            return false;
        }
        let suppresses = has("with")
            && header.iter().any(|token| token.is_name("suppress"))
            && names_catcher(header);
        if suppresses || (has("try") && handlers_catch(outline, line)) {
            return true;
        }
    }
    false
}

fn handlers_catch(outline: &Outline, line: usize) -> bool {
    let depth = outline.lines[line].depth;
    let next_handler = |&line: &usize| {
        let next = outline.after_block(line);
        (outline.lines.get(next)?.depth == depth && outline.first_word(next) == "except")
            .then_some(next)
    };
    let mut handlers = successors(Some(line), next_handler)
        .skip(1)
        .filter_map(|line| Tokens::of_line(outline, line).ok());
    handlers.any(|tokens| {
        let header = Statements::of(&tokens).header;
        header.len() == 2 || names_catcher(header)
    })
}

fn names_catcher(header: &[Token]) -> bool {
    header.iter().any(|token| CATCHERS.iter().any(|name| token.is_name(name)))
}

#[test]
fn only_a_handler_that_would_see_the_error_guards() {
    for (text, guarded) in [
        ("try:\n HERE\nexcept (KeyError, ImportError): pass", true),
        ("try: HERE\nexcept: pass", true),
        ("with suppress(ImportError):\n HERE", true),
        ("try:\n HERE\nexcept KeyError: pass", false),
        ("try:\n def f(): HERE\nexcept ImportError: pass", false),
    ] {
        let outline = Outline::new(text, crate::syntax::Dialect::Python).unwrap();
        assert_eq!(is_guarded(&outline, outline.lines_with("HERE")[0]), guarded, "{text}");
    }
}

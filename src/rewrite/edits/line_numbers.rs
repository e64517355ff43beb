//! Keeping line numbers: an edit gives back each line break that it takes.

use crate::text::edit::Edit;
use crate::text::{line_end, newline_len};

pub fn keep(text: &str, edit: &mut Edit) {
    let old = &text[edit.range.clone()];
    let rest = text[edit.range.end..line_end(text.as_bytes(), edit.range.end)].trim_start();
    // `import \` and then `FooFinder; a = 1`: the logical line must go on.
    let continues = !old.ends_with(['\n', '\r']) && !rest.is_empty() && !rest.starts_with('#');
    for line_break in breaks(old).into_iter().skip(breaks(&edit.text).len()) {
        let before = if edit.text.is_empty() { &text[..edit.range.start] } else { &edit.text };
        if continues {
            edit.text.push('\\');
        } else if before.ends_with('\r') && line_break == "\n" {
            // The two would count as one.
            edit.text.push(' ');
        }
        edit.text += line_break;
    }
    if edit.text.ends_with('\r') && text[edit.range.end..].starts_with('\n') {
        edit.text.push(' ');
    }
}

fn breaks(text: &str) -> Vec<&str> {
    let (mut found, mut at) = (Vec::new(), line_end(text.as_bytes(), 0));
    while at < text.len() {
        let end = at + newline_len(text.as_bytes(), at);
        found.push(&text[at..end]);
        at = line_end(text.as_bytes(), end);
    }
    found
}

/// In each case the part in brackets is replaced by `X`.
#[test]
fn what_follows_an_edit_stays_on_its_line() {
    for (before, after) in [
        ("[a\r\nb\n]c", "X\r\n\nc"),
        ("[a\nb]  # c", "X\n  # c"),
        ("[a\nb]; c", "X\\\n; c"),
        ("[a\rb\nc\rd]\n", "X\r \n\r \n"),
    ] {
        let text = before.replace(['[', ']'], "");
        let mut edit = Edit::replace(0..before.find(']').unwrap() - 1, "X");
        keep(&text, &mut edit);
        assert_eq!(crate::text::edit::apply(&text, &[edit]), after);
    }
}

//! A twin: the ordinary import that type checkers and editors see in place of a load.
//!
//! ```python
//! if TYPE_CHECKING:  # foofreeze: typed  # pragma: no cover
//!     from app import X
//! else:
//!     X = _foofreeze.load("X", "../X.py")
//! ```

use super::plain_import::PlainImport;
use crate::report::Problem;
use crate::syntax::{Outline, Tokens};

/// This tells generated lines from those that a person wrote in the same pattern.
pub const MARK: &str = "# foofreeze: typed";
pub const FLAG: &str = "TYPE_CHECKING";
pub const CONDITION: &str = "if TYPE_CHECKING:  # foofreeze: typed  # pragma: no cover";
pub(super) const FLAG_IMPORT: &str = "from typing import TYPE_CHECKING  # foofreeze: typed\n";

pub struct Twin {
    /// The line of the `if`.
    pub line: usize,
    /// The import and its variable. A linter turns an unused one into `pass`.
    pub import: Option<(PlainImport, String)>,
}

/// The twin of the load that has `line` to itself.
pub fn read(outline: &Outline, line: usize) -> Result<Option<Twin>, Problem> {
    let Some(top) = line.checked_sub(3) else { return Ok(None) };
    let depth = outline.lines[top].depth;
    let depths = outline.lines[top..=line].iter().map(|line| line.depth);
    let is_block = outline.first_word(top) == "if"
        && outline.code(top).contains(MARK)
        && depths.eq([depth, depth + 1, depth, depth + 1])
        && outline.first_word(top + 2) == "else"
        && outline.after_block(top + 2) == line + 1;
    if !is_block || !has_words(outline, top, &["if", FLAG, ":"])? {
        return Ok(None);
    }
    if has_words(outline, top + 1, &["pass"])? {
        return Ok(Some(Twin { line: top, import: None }));
    }
    if !matches!(outline.first_word(top + 1), "from" | "import") {
        return Ok(None);
    }
    let import = PlainImport::read(&Tokens::of_line(outline, top + 1)?);
    Ok(import.map(|import| Twin { line: top, import: Some(import) }))
}

/// What a person has added to a comment that marks a twin, or all of any other comment.
pub fn after_mark(comment: &str) -> &str {
    let Some(rest) = comment.strip_prefix(MARK).map(str::trim_start) else { return comment };
    let rest = rest.strip_prefix("# pragma: no cover").unwrap_or(rest);
    rest.find('#').map_or("", |start| &rest[start..])
}

pub(super) fn is_flag_import(outline: &Outline, line: usize) -> Result<bool, Problem> {
    has_words(outline, line, &["from", "typing", "import", FLAG])
}

/// Whether a line is these words, with any brackets and commas that a formatter has added.
fn has_words(outline: &Outline, line: usize, words: &[&str]) -> Result<bool, Problem> {
    let tokens = Tokens::of_line(outline, line)?;
    let texts = tokens.iter().map(|token| token.text);
    Ok(texts.filter(|text| !matches!(*text, "(" | ")" | ",")).eq(words.iter().copied()))
}

#[test]
fn a_block_that_a_person_wrote_or_added_to_is_no_twin() {
    for (text, is_twin) in [
        (format!("{CONDITION}\n from a import (X as Y,)\nelse:\n load"), true),
        (format!("{CONDITION}\n pass\nelse:\n load"), true),
        (format!("{CONDITION}\n from a import X, Y\nelse:\n load"), false),
        (format!("{CONDITION}\n import X\nelse:\n load\n more"), false),
        ("if TYPE_CHECKING:\n import X\nelse:\n load".into(), false),
    ] {
        let outline = Outline::new(&text, crate::syntax::Dialect::Python).unwrap();
        assert_eq!(read(&outline, 3).unwrap().is_some(), is_twin, "{text}");
    }
}

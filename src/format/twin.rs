//! A twin: the ordinary import that type checkers and editors see in place of a load.
//!
//! ```python
//! if TYPE_CHECKING:  # foofreeze: typed  # pragma: no cover
//!     from app import X, Y
//! else:
//!     X = _foofreeze.load("X", "../X.py")
//!     Y = _foofreeze.load("Y", "../Y.py")
//! ```
//!
//! Neighbouring loads share one block.

use std::ops::Range;

use super::plain_import::PlainImport;
use crate::report::Problem;
use crate::syntax::{Outline, Tokens, comments};

/// This tells generated lines from those that a person wrote in the same pattern.
pub const MARK: &str = "# foofreeze: typed";
pub const FLAG: &str = "TYPE_CHECKING";
pub const CONDITION: &str = "if TYPE_CHECKING:  # foofreeze: typed  # pragma: no cover";
/// The import of the flag stands below the loader's function, which linters would object to.
const LATE_IMPORT: &str = "  # noqa: E402, RUF100";

/// An `if` with the mark, which holds only imports, and its `else`.
pub struct TwinBlock {
    /// The line of the `if`.
    pub line: usize,
    pub imports: Vec<BlockImport>,
    /// The lines of the `else` branch.
    pub loads: Range<usize>,
}

pub struct BlockImport {
    pub import: PlainImport,
    pub variable: String,
    /// The comments on its line.
    pub comment: String,
}

/// The block that starts on a line. A sorter may have joined or reordered its imports, and a linter
/// may have removed some, or turned all into `pass`.
pub fn read(outline: &Outline, line: usize) -> Result<Option<TwinBlock>, Problem> {
    let otherwise = outline.after_block(line);
    let has_else =
        outline.lines.get(otherwise).is_some_and(|next| next.depth == outline.lines[line].depth);
    if !(has_else
        && has_words(outline, line, &["if", FLAG, ":"])?
        && has_words(outline, otherwise, &["else", ":"])?)
    {
        return Ok(None);
    }
    let mut imports = Vec::new();
    for line in line + 1..otherwise {
        if has_words(outline, line, &["pass"])? {
            continue;
        }
        let Some(names) = PlainImport::read(&Tokens::of_line(outline, line)?) else {
            return Ok(None);
        };
        let comments =
            comments(outline.text, outline.lines[line].code()..outline.lines[line].end());
        let comment =
            Vec::from_iter(comments.into_iter().map(|comment| &outline.text[comment])).join("  ");
        imports.extend(names.into_iter().map(|(import, variable)| BlockImport {
            import,
            variable,
            comment: comment.clone(),
        }));
    }
    Ok(Some(TwinBlock { line, imports, loads: otherwise + 1..outline.after_block(otherwise) }))
}

/// What a person has added to a comment that marks a twin, or all of any other comment.
pub fn after_mark(comment: &str) -> &str {
    let Some(rest) = comment.strip_prefix(MARK).map(str::trim_start) else { return comment };
    let rest = rest.strip_prefix("# pragma: no cover").unwrap_or(rest);
    rest.find('#').map_or("", |start| &rest[start..])
}

pub(super) fn flag_import() -> String {
    format!("from typing import {FLAG}  {MARK}{LATE_IMPORT}\n\n")
}

/// The import of the flag without its generated comments, once it is the user's.
pub fn unmarked(flag_import: &str) -> String {
    flag_import.replacen(&format!("  {MARK}"), "", 1).replacen(LATE_IMPORT, "", 1)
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
fn a_block_holds_imports_in_any_layout_and_nothing_else() {
    for (body, count) in [
        (" from a import (X as Y,)\nelse:\n load", Some(1)),
        (" import X\n from . import Y, Z\nelse:\n load", Some(3)),
        (" pass\nelse:\n load", Some(0)),
        (" import X; a = 1\nelse:\n load", None),
        (" import X\nload", None),
    ] {
        let text = format!("{CONDITION}\n{body}");
        let outline = Outline::new(&text, crate::syntax::Dialect::Python).unwrap();
        assert_eq!(read(&outline, 0).unwrap().map(|block| block.imports.len()), count, "{text}");
    }
}

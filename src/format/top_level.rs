//! Reading the top-level statements that generated code is made of.

use std::ops::Range;

use crate::report::Problem;
use crate::syntax::{Outline, Statements, Token, Tokens};
use crate::text::newline_len;

/// The name of a top-level function, unless someone has put a decorator on it.
pub fn defined_function<'a>(outline: &Outline<'a>, line: usize) -> Option<&'a str> {
    if outline.first_word(line) != "def" || !outline.starts_top_statement(line) {
        return None;
    }
    outline.code(line)["def".len()..].split('(').next().map(str::trim)
}

/// The tokens of a line that is `name = ...` or `name: ...`, and nothing else.
pub fn sole_assignment<'a>(
    outline: &Outline<'a>,
    line: usize,
) -> Result<Option<Tokens<'a>>, Problem> {
    let tokens = Tokens::of_line(outline, line)?;
    let assigns = tokens.get(1).is_some_and(|sign| sign.is("=") || sign.is(":"));
    Ok((assigns && Statements::of(&tokens).simple.len() == 1).then_some(tokens))
}

/// The tokens of a line and of its block.
pub fn block_tokens<'a>(outline: &Outline<'a>, line: usize) -> Result<Vec<Token<'a>>, Problem> {
    let mut tokens = Vec::new();
    for line in line..outline.after_block(line) {
        tokens.extend_from_slice(&Tokens::of_line(outline, line)?);
    }
    Ok(tokens)
}

/// The physical lines of a statement and its block.
pub fn whole_statement(outline: &Outline, line: usize) -> Range<usize> {
    let opens_block = matches!(outline.first_word(line), "def" | "if");
    let last = if opens_block { outline.after_block(line) - 1 } else { line };
    let end = outline.lines[last].end();
    outline.lines[line].start()..end + newline_len(outline.text.as_bytes(), end)
}

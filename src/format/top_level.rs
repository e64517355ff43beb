//! Reading the top-level statements that loaders are made of.

use super::names::is_handle;
use crate::report::Problem;
use crate::syntax::{Outline, Statements, Token, TokenKind, Tokens};

/// The name of a top-level function, unless someone has put a decorator on it.
pub(super) fn defined_function<'a>(outline: &Outline<'a>, line: usize) -> Option<&'a str> {
    if outline.first_word(line) != "def" || !outline.starts_top_statement(line) {
        return None;
    }
    outline.code(line)["def".len()..].split('(').next().map(str::trim)
}

/// The tokens of a line that is `name = ...` or `name: ...`, and nothing else.
pub(super) fn sole_assignment<'a>(
    outline: &Outline<'a>,
    line: usize,
) -> Result<Option<Tokens<'a>>, Problem> {
    let tokens = Tokens::of_line(outline, line)?;
    let assigns = tokens.get(1).is_some_and(|sign| sign.is("=") || sign.is(":"));
    Ok((assigns && Statements::of(&tokens).simple.len() == 1).then_some(tokens))
}

/// [`sole_assignment`], if the name is a handle.
pub(super) fn handle_assignment<'a>(
    outline: &Outline<'a>,
    line: usize,
) -> Result<Option<Tokens<'a>>, Problem> {
    if is_handle(outline.first_word(line)) { sole_assignment(outline, line) } else { Ok(None) }
}

/// The tokens of a line and of its block.
pub(super) fn block_tokens<'a>(
    outline: &Outline<'a>,
    line: usize,
) -> Result<Vec<Token<'a>>, Problem> {
    let mut tokens = Vec::new();
    for line in line..outline.after_block(line) {
        tokens.extend_from_slice(&Tokens::of_line(outline, line)?);
    }
    Ok(tokens)
}

/// Whether a token is a string with this value, which needs no escapes.
pub(super) fn is_string(token: &Token, value: &str) -> bool {
    token.kind == TokenKind::String && token.text.trim_matches(['"', '\'']) == value
}

//! Formats 3 and 4, which fetched the shared loader in an `if` block. They are read, and never
//! written. Their inline loaders have today's statements, so today's reader serves those.

use super::part::Part;
use super::paths::Home;
use super::{format2, top_level};
use crate::report::Problem;
use crate::syntax::{Outline, Token, TokenKind};

/// The keys in `sys.modules` under which their shared loaders are published.
pub(super) const KEYS: [&str; 2] = ["_foofreeze_3", "_foofreeze_4"];

/// The part of a loader that starts on a top-level line. Format 2 assigned its handle likewise.
pub(super) fn read_part(outline: &Outline, line: usize) -> Result<Option<Part>, Problem> {
    if let Some(tokens) = top_level::handle_assignment(outline, line)? {
        let is_handle = tokens.iter().any(|token| names_key(token) || format2::names_key(token))
            && !tokens.iter().any(|token| token.is_name("find_spec"));
        return Ok(is_handle.then(|| Part::Handle(tokens[0].text.into())));
    }
    if outline.first_word(line) != "if" || !KEYS.iter().any(|key| outline.code(line).contains(key))
    {
        return Ok(None);
    }
    let tokens = top_level::block_tokens(outline, line)?;
    if !tokens.iter().find(|token| token.kind == TokenKind::String).is_some_and(names_key) {
        return Ok(None);
    }
    Ok(Home::read_with_way_up(&tokens, 1).map(Part::FetchBlock))
}

pub(super) fn names_key(token: &Token) -> bool {
    KEYS.iter().any(|key| top_level::is_string(token, key))
}

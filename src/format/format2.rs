//! Format 2. It is read, and never written. Its inline function and its handles have the names
//! that today's have, so the readers of those serve both.

use super::part::Part;
use super::paths::{Anchor, Home};
use super::top_level;
use crate::report::Problem;
use crate::syntax::{Outline, Token, TokenKind};

/// The key in `sys.modules` under which a shared loader is published.
pub(super) const KEY: &str = "_foofreeze_2";

/// The part of a loader that starts on a top-level line.
pub(super) fn read_part(outline: &Outline, line: usize) -> Result<Option<Part>, Problem> {
    if top_level::defined_function(outline, line) == Some("_foofreeze_notebook") {
        return Ok(Some(Part::Format2));
    }
    if outline.first_word(line) == "_foofreeze_at" {
        let tokens = top_level::sole_assignment(outline, line)?;
        return Ok(tokens.map(|tokens| Part::Format2Anchor(Anchor::read(&tokens))));
    }
    if outline.first_word(line) != "if" || !outline.code(line).contains(KEY) {
        return Ok(None);
    }
    let tokens = top_level::block_tokens(outline, line)?;
    if !tokens.iter().find(|token| token.kind == TokenKind::String).is_some_and(names_key) {
        return Ok(None);
    }
    if tokens.iter().any(|token| token.is_name("_foofreeze_module")) {
        // The block by which `_foofreeze.py` publishes itself.
        return Ok(Some(Part::Format2));
    }
    Ok(home(&tokens).map(Part::FetchBlock))
}

pub(super) fn names_key(token: &Token) -> bool {
    top_level::is_string(token, KEY)
}

/// A fetch finds its folder with `rsplit(os.sep, count)`, and has no other number before that.
pub(super) fn home(tokens: &[Token]) -> Option<Home> {
    let count: usize =
        tokens.iter().find(|token| token.kind == TokenKind::Number)?.text.parse().ok()?;
    Home::read(count.checked_sub(1)?, tokens)
}

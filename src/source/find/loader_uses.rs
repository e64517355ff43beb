//! The uses that people make of a loader's own names. Those cannot stay without the loader, so a
//! run that would remove one refuses the file.

use std::ops::Range;

use crate::format::is_generated_name;
use crate::migrate;
use crate::syntax::{Token, TokenKind};

/// Where a statement that is no generated call uses a variable of a loader.
pub fn in_statement(tokens: &[Token]) -> Vec<Range<usize>> {
    let is_generated = |name| is_generated_name(name) || migrate::is_generated_name(name);
    variables(tokens).filter(|token| is_generated(token.text)).map(Token::range).collect()
}

/// The names in `tokens` that are no attributes.
fn variables<'t, 'a>(tokens: &'t [Token<'a>]) -> impl Iterator<Item = &'t Token<'a>> {
    let is_variable = |&index: &usize| {
        tokens[index].kind == TokenKind::Name && (index == 0 || !tokens[index - 1].is("."))
    };
    (0..tokens.len()).filter(is_variable).map(|index| &tokens[index])
}

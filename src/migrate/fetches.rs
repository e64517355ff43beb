//! Where a fetch of an older format finds its shared loader. That is always in or above the
//! importer's folder.

use std::path::Path;

use super::names::{format_of_key, is_any_handle};
use crate::format::{Home, top_level};
use crate::syntax::{Outline, Token, TokenKind, literal};

/// Whether an importer in `folder` could name this loader.
pub fn may_fetch(folder: &Path, loader: &Path) -> bool {
    loader.parent().is_some_and(|home| folder.starts_with(home))
}

/// The loader that a fetch in one statement gets. `None` for any other statement.
pub fn one_line_home(tokens: &[Token]) -> Option<Home> {
    let [handle, sign, value @ ..] = tokens else { return None };
    if !(is_any_handle(handle.text) && sign.is("=")) {
        return None;
    }
    let height = match value.iter().find_map(format_of_key)? {
        2 => first_number(value)?,
        _ => steps_up(value)?,
    };
    home(height.checked_sub(1)?, value)
}

/// The loader that the `if` or the function on a line gets. `None` for an inline loader.
pub(super) fn block_home(outline: &Outline, line: usize) -> Option<Home> {
    let tokens = top_level::block_tokens(outline, line).ok()?;
    // Formats 2 to 4 count from the importer's file, and format 5 from its folder.
    let height = match tokens.iter().find_map(format_of_key)? {
        2 => first_number(&tokens)?.checked_sub(1)?,
        5 => steps_up(&tokens)?,
        _ => steps_up(&tokens)?.checked_sub(1)?,
    };
    home(height, &tokens)
}

fn home(height: usize, tokens: &[Token]) -> Option<Home> {
    let way = if height == 0 { ".".into() } else { vec![".."; height].join("/") };
    Home::with_module_of(way.into(), tokens)
}

/// Format 2 finds the folder with `rsplit(os.sep, count)`.
fn first_number(tokens: &[Token]) -> Option<usize> {
    tokens.iter().find(|token| token.kind == TokenKind::Number)?.text.parse().ok()
}

/// Later formats have a string of only dots and slashes, such as `../..`.
fn steps_up(tokens: &[Token]) -> Option<usize> {
    let strings = tokens.iter().filter(|token| token.kind == TokenKind::String);
    let mut values = strings.filter_map(|token| literal::read(token.text));
    let way = values.find(|value| value.iter().all(|byte| b"./".contains(byte)))?;
    Some(way.split(|&byte| byte == b'/').filter(|step| *step == b"..").count())
}

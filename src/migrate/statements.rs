//! The top-level statements of older formats. Each is known by its name alone, since formatters may
//! have restyled its body.

use super::names::{
    ANCHOR, FILE, FIND_NOTEBOOK, FUNCTION, KEYS, format_of_key, function_of_format_1, is_any_handle,
};
use crate::format::top_level::{block_tokens, defined_function, sole_assignment};
use crate::report::Problem;
use crate::syntax::{Outline, TokenKind, Tokens};

/// Whether the statement that starts on a top-level line belongs to an older format.
pub(super) fn is_outdated(outline: &Outline, line: usize) -> Result<bool, Problem> {
    if let Some(name) = defined_function(outline, line) {
        return Ok(
            [FUNCTION, FIND_NOTEBOOK].contains(&name) || function_of_format_1(name).is_some()
        );
    }
    let code = outline.code(line);
    let has_key = || KEYS.iter().any(|key| code.contains(key));
    Ok(match outline.first_word(line) {
        "del" => matches!(&*Tokens::of_line(outline, line)?, [_, name] if name.is_name(FUNCTION)),
        // if "_foofreeze_3" not in __import__("sys").modules:
        "if" if has_key() => {
            let tokens = block_tokens(outline, line)?;
            let first_string = tokens.iter().find(|token| token.kind == TokenKind::String);
            first_string.and_then(format_of_key).is_some()
        }
        FILE | ANCHOR => sole_assignment(outline, line)?.is_some(),
        // With `find_spec`, the assignment is a fetch in one statement.
        name if is_any_handle(name) && (code.contains(FUNCTION) || has_key()) => {
            !code.contains("find_spec") && sole_assignment(outline, line)?.is_some()
        }
        _ => false,
    })
}

//! Python syntax, from 3.6 to 3.15.
//!
//! rustpython-parser is the judge of what parses, but its own lexer stops at Python 3.11 and is
//! slow. So the text reaches it in three steps: an [`Outline`] of logical lines, cheap enough to
//! make for every file; tokens, made only for the lines that a caller asks for; and a lowering of
//! the newer constructs to older ones of the same shape.

mod batches;
mod convert;
mod escapes;
mod line;
mod line_cache;
pub mod literal;
mod lower;
mod outline;
mod parse;
mod statements;
mod strings;
mod targets;
mod token;
mod tokens;
pub mod walk;

pub use outline::{Dialect, Outline};
pub use parse::{check, parse_statement, read_tree, read_tree_around};
pub use statements::{Statements, starts_as_text};
pub use targets::{each_target, each_variable};
pub use token::{Token, TokenKind};
pub use tokens::{Tokens, comments, is_identifier};

use crate::report::{Code, Problem};

/// CPython's own limit.
const MAX_BRACKETS: usize = 200;
/// The parser needs some hundred bytes for each token of a top-level statement.
const MAX_TOKENS: usize = 2_000_000;

fn syntax_error(at: usize, message: impl Into<String>) -> Problem {
    Problem::new(Code::Syntax, message).at(at..at + 1).help(
        "foofreeze only rewrites code that parses; mend it, or leave the file out with --exclude",
    )
}

fn too_deep(at: usize, what: &str, limit: usize) -> Problem {
    Problem::new(Code::TooLarge, format!("more than {limit} levels of {what}"))
        .at(at..at + 1)
        .help("CPython refuses this too; flatten the code")
}

fn too_long(at: usize) -> Problem {
    Problem::new(Code::TooLarge, format!("this statement has more than {MAX_TOKENS} tokens"))
        .at(at..at + 1)
        .help("move the data into a file that has no FooFinder import, or split the statement")
}

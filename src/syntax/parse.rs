//! The calls to rustpython-parser.

use std::cell::Cell;
use std::sync::Mutex;

use rustpython_parser::ast::{Mod, Stmt};
use rustpython_parser::lexer::{LexicalError, LexicalErrorType};
use rustpython_parser::text_size::TextRange;
use rustpython_parser::{Mode, ParseError, ParseErrorType, Tok, parse_tokens};

use super::batches::{Batches, Skip};
use super::convert::convert;
use super::line_cache::{LineCache, SharedShapes};
use super::outline::Outline;
use super::token::{Token, TokenKind};
use super::walk::each_statement;
use super::{syntax_error, targets};
use crate::report::Problem;

/// Parses all of a text, and reports its first syntax error.
pub fn check(outline: &Outline) -> Result<(), Problem> {
    check_text(outline)?;
    static SHARED: SharedShapes = Mutex::new(Vec::new());
    thread_local!(static CACHE: Cell<LineCache> = Cell::default());
    let mut cache = CACHE.take();
    let mut check_targets = |tree: &[Stmt]| each_statement(tree, targets::check);
    if each_top_statement(outline, Skip::Repeats(&mut cache), &mut check_targets).is_ok() {
        cache.exchange(&SHARED);
        CACHE.set(cache);
        return Ok(());
    }
    // The message must not depend on which files were parsed before.
    read_tree(outline, |_| {})
}

/// Like [`check`], and hands the whole tree to `read`, a few top-level statements at a time.
pub fn read_tree(outline: &Outline, mut read: impl FnMut(&[Stmt])) -> Result<(), Problem> {
    check_text(outline)?;
    each_top_statement(outline, Skip::Nothing, &mut |tree| {
        read(tree);
        each_statement(tree, targets::check)
    })
}

/// Reports the errors that the parser cannot see in tokens.
fn check_text(outline: &Outline) -> Result<(), Problem> {
    if let Some(nul) = memchr::memchr(0, outline.text.as_bytes()) {
        return Err(syntax_error(nul, "Python source cannot hold a NUL byte"));
    }
    outline.misindented.clone().map_or(Ok(()), Err)
}

/// Like [`read_tree`], but each `def` and `class` that holds none of the sorted `lines` has `pass`
/// for its body, which is then not parsed.
pub fn read_tree_around(
    outline: &Outline,
    lines: &[usize],
    mut read: impl FnMut(&[Stmt]),
) -> Result<(), Problem> {
    each_top_statement(outline, Skip::BodiesWithout(lines), &mut |tree| {
        read(tree);
        Ok(())
    })
}

/// Parses one simple statement, and hands its tree to `read`.
pub fn parse_statement<T>(tokens: &[Token], read: impl FnOnce(&Stmt) -> T) -> Result<T, Problem> {
    let end = tokens.last().map_or(0, |last| last.range().end);
    let line = [tokens, &[Token::added(TokenKind::Newline, "", end)]].concat();
    with_tree(&line, |tree| {
        tree.first().map(read).ok_or_else(|| syntax_error(end, "expected a statement"))
    })
}

/// Parses a few top-level statements at a time, so that memory does not grow with the file.
fn each_top_statement(
    outline: &Outline,
    skip: Skip,
    visit: &mut dyn FnMut(&[Stmt]) -> Result<(), Problem>,
) -> Result<(), Problem> {
    let mut batches = Batches::new(outline, skip);
    while let Some(tokens) = batches.next_batch()? {
        with_tree(tokens, &mut *visit)?;
    }
    Ok(())
}

/// Builds, reads and drops a tree. Dropping recurses once for each level, and `1 + 1 + ...` is as
/// deep as it is long, so the stack is first grown to fit the number of operators.
fn with_tree<T>(
    tokens: &[Token],
    read: impl FnOnce(&[Stmt]) -> Result<T, Problem>,
) -> Result<T, Problem> {
    const BYTES_PER_LEVEL: usize = 384;
    const BASE: usize = 256 << 10;
    // One huge tree at a time keeps the memory of a run within what a single thread needs.
    const HUGE: usize = 100_000;
    static HUGE_TREE: Mutex<()> = Mutex::new(());
    let _turn = (tokens.len() > HUGE).then(|| HUGE_TREE.lock());
    let nests = |token: &&Token| {
        matches!(token.kind, TokenKind::Operator | TokenKind::Keyword)
            && !matches!(token.text, "," | ")" | "]" | "}" | ":" | "=")
    };
    let stack = BASE + BYTES_PER_LEVEL * tokens.iter().filter(nests).count();
    stacker::maybe_grow(stack, stack, || read(&parse(tokens)?))
}

fn parse(tokens: &[Token]) -> Result<Vec<Stmt>, Problem> {
    let stream = tokens.iter().map(|token| {
        let range = TextRange::new(token.start.into(), token.end.into());
        let unknown = || {
            let cause = format!("foofreeze has no parser token for `{}`", token.text);
            LexicalError::new(LexicalErrorType::OtherError(cause), range.start())
        };
        convert(token).map(|converted| (converted, range)).ok_or_else(unknown)
    });
    match parse_tokens(stream, Mode::Module, "") {
        Ok(Mod::Module(module)) => Ok(module.body),
        Ok(_) => Ok(Vec::new()),
        Err(error) => Err(describe(&error, tokens)),
    }
}

fn describe(error: &ParseError, tokens: &[Token]) -> Problem {
    let at = usize::from(error.offset);
    let message = match &error.error {
        ParseErrorType::Lexical(cause) => cause.to_string(),
        ParseErrorType::UnrecognizedToken(Tok::Indent, _) => "unexpected indentation".into(),
        _ if error.error.is_indentation_error() => "expected an indented block".into(),
        ParseErrorType::UnrecognizedToken(Tok::Newline, _) => "the line ends too early".into(),
        ParseErrorType::UnrecognizedToken(..) | ParseErrorType::ExtraToken(_) => {
            let here = |token: &&Token| token.range().start == at && !token.range().is_empty();
            match tokens.iter().find(here) {
                Some(token) if matches!(token.kind, TokenKind::String | TokenKind::Bytes) => {
                    "unexpected string".into()
                }
                Some(token) => format!("unexpected `{:.40}`", token.text),
                None => "invalid syntax".into(),
            }
        }
        _ => "the statement is not complete".into(),
    };
    syntax_error(at, message)
}

#[test]
fn a_flattened_block_hides_no_error() {
    let parses = |text: &str| {
        // The first two blocks put the shapes of their headers into the cache.
        let text = format!("with a:\n b\nif a:\n b\n{text}");
        check(&Outline::new(&text, super::Dialect::Python).unwrap()).is_ok()
    };
    assert!(parses("with a:\n if a:\n  b\n else:\n  b\nb\n"));
    for broken in [
        "with a:\nb\n",
        "with a:\n b\n  b\n",
        "if a:\n b\nwith a:\n else:\n  b\n",
        "with a:\n try:\n  b\nfinally:\n b\n",
        "with a:\n @b\ndef f(): b\n",
        "@b\nwith a:\n def f(): b\n",
        "match a:\n with a:\n  case b: c\n",
    ] {
        assert!(!parses(broken), "{broken}");
    }
}

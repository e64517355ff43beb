//! The calls to rustpython-parser.

use std::cell::Cell;

use rustpython_parser::ast::bigint::BigInt;
use rustpython_parser::ast::{Mod, Stmt};
use rustpython_parser::text_size::TextRange;
use rustpython_parser::{Mode, ParseError, ParseErrorType, StringKind, Tok, parse_tokens};

use super::outline::Outline;
use super::shapes::Shapes;
use super::statements::header_len;
use super::tokens::{Kind, Token, Tokens};
use super::{syntax_error, targets};
use crate::diagnostic::Problem;

/// Parses all of a text, and reports its first syntax error.
pub fn check(outline: &Outline) -> Result<(), Problem> {
    if let Some(nul) = memchr::memchr(0, outline.text.as_bytes()) {
        return Err(syntax_error(nul, "Python source cannot hold a NUL byte"));
    }
    if let Some(problem) = &outline.misindented {
        return Err(problem.clone());
    }
    thread_local!(static SHAPES: Cell<Shapes> = Cell::default());
    let parse = |cut| {
        each_top_statement(outline, cut, &mut |tree| targets::each_statement(tree, targets::check))
    };
    let mut shapes = SHAPES.take();
    if parse(Cut::Repeats(&mut shapes)).is_ok() {
        SHAPES.set(shapes);
        return Ok(());
    }
    // The message must not depend on which files this thread has seen.
    parse(Cut::Nothing)
}

/// Calls `visit` on each statement that runs in the module's own scope, and says whether it stands
/// at the top level. The bodies of functions and classes are not parsed.
pub fn visit_module_scope(
    outline: &Outline,
    mut visit: impl FnMut(&Stmt, bool),
) -> Result<(), Problem> {
    each_top_statement(outline, Cut::Bodies, &mut |tree| {
        let mut seen = 0;
        targets::each_statement(tree, |statement| {
            seen += 1;
            visit(statement, seen <= tree.len());
            Ok(())
        })
    })
}

/// Parses one simple statement, and hands its tree to `read`.
pub fn parse_statement<T>(tokens: &[Token], read: impl FnOnce(&Stmt) -> T) -> Result<T, Problem> {
    let end = tokens.last().map_or(0, |last| last.range().end);
    let line = [tokens, &[Token::added(Kind::Newline, "", end)]].concat();
    with_tree(&line, |tree| {
        tree.first().map(read).ok_or_else(|| syntax_error(end, "expected a statement"))
    })
}

/// What the parser is spared.
enum Cut<'s> {
    Nothing,
    /// The bodies of functions and classes.
    Bodies,
    /// The lines whose shape it has seen.
    Repeats(&'s mut Shapes),
}

/// Parses a few top-level statements at a time, so that memory does not grow with the file.
fn each_top_statement(
    outline: &Outline,
    mut cut: Cut,
    visit: &mut dyn FnMut(&[Stmt]) -> Result<(), Problem>,
) -> Result<(), Problem> {
    const BATCH: usize = 512;
    let (mut batch, mut line) = (Vec::new(), Tokens::default());
    // For each open block, whether it is that of a `match`.
    let mut blocks: Vec<bool> = Vec::new();
    let (mut index, mut after_match) = (0, false);
    while let Some(current) = outline.lines.get(index) {
        let (depth, at) = (usize::from(current.depth), current.code());
        if depth > blocks.len() {
            blocks.push(after_match);
            batch.push(Token::added(Kind::Indent, "", at));
        }
        batch.extend(
            blocks.drain(depth.min(blocks.len())..).map(|_| Token::added(Kind::Dedent, "", at)),
        );
        if batch.len() >= BATCH && outline.starts_top_statement(index) {
            with_tree(&batch, &mut *visit)?;
            batch.clear();
        }
        line.read_line(outline, index)?;
        let starts = |word| line.first().is_some_and(|first| first.is(word));
        after_match = starts("match");
        let defines = starts("def") || starts("class") || (starts("async") && line[1].is("def"));
        if starts("case") && blocks.last() != Some(&true) {
            line.0[0].kind = Kind::Name;
        }
        if defines && matches!(cut, Cut::Bodies) {
            line.0.truncate(header_len(&line));
            line.0.push(Token::added(Kind::Keyword, "pass", current.end()));
            index = outline.after_block(index);
        } else {
            index += 1;
        }
        if let Cut::Repeats(shapes) = &mut cut {
            shapes.abridge(&mut line);
        }
        // One `pass` does for a run of them.
        if let ([word], [.., start, last, end]) = (&line[..], &batch[..])
            && word.is("pass")
            && last.is("pass")
            && matches!(start.kind, Kind::Newline | Kind::Indent | Kind::Dedent)
            && end.kind == Kind::Newline
        {
            continue;
        }
        batch.extend_from_slice(&line);
        batch.push(Token::added(Kind::Newline, "", current.end()));
    }
    let end = outline.lines.last().map_or(0, |last| last.end());
    batch.extend(blocks.iter().map(|_| Token::added(Kind::Dedent, "", end)));
    with_tree(&batch, visit)
}

/// Builds, reads and drops a tree. Dropping recurses once for each level, and `1 + 1 + ...` is as
/// deep as it is long, so the stack is first grown to fit the number of operators.
fn with_tree<T>(
    tokens: &[Token],
    read: impl FnOnce(&[Stmt]) -> Result<T, Problem>,
) -> Result<T, Problem> {
    const BYTES_PER_LEVEL: usize = 384;
    const BASE: usize = 256 << 10;
    let nests = |token: &&Token| {
        matches!(token.kind, Kind::Operator | Kind::Keyword)
            && !matches!(token.text, "," | ")" | "]" | "}" | ":" | "=")
    };
    let stack = BASE + BYTES_PER_LEVEL * tokens.iter().filter(nests).count();
    stacker::maybe_grow(stack, stack, || read(&parse(tokens)?))
}

fn parse(tokens: &[Token]) -> Result<Vec<Stmt>, Problem> {
    let stream = tokens
        .iter()
        .map(|token| Ok((convert(token), TextRange::new(token.start.into(), token.end.into()))));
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
                Some(token) if matches!(token.kind, Kind::String | Kind::Bytes) => {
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

/// Strings and numbers reach the parser without their values; nothing reads them from the tree.
#[rustfmt::skip]
fn convert(token: &Token) -> Tok {
    let string = |kind| Tok::String { value: String::new(), kind, triple_quoted: false };
    match token.kind {
        Kind::Name => Tok::Name { name: token.identifier().into_owned() },
        Kind::Number => Tok::Int { value: BigInt::default() },
        Kind::String => string(StringKind::String),
        Kind::Bytes => string(StringKind::Bytes),
        Kind::Newline => Tok::Newline,
        Kind::Indent => Tok::Indent,
        Kind::Dedent => Tok::Dedent,
        Kind::Operator => match token.text {
            "(" => Tok::Lpar, ")" => Tok::Rpar, "[" => Tok::Lsqb, "]" => Tok::Rsqb,
            "{" => Tok::Lbrace, "}" => Tok::Rbrace, "," => Tok::Comma, "." => Tok::Dot,
            ":" => Tok::Colon, "=" => Tok::Equal, ";" => Tok::Semi, "~" => Tok::Tilde,
            "+" => Tok::Plus, "-" => Tok::Minus, "*" => Tok::Star, "/" => Tok::Slash,
            "%" => Tok::Percent, "@" => Tok::At, "&" => Tok::Amper, "|" => Tok::Vbar,
            "^" => Tok::CircumFlex, "<" => Tok::Less, ">" => Tok::Greater,
            "==" => Tok::EqEqual, "!=" => Tok::NotEqual, "<=" => Tok::LessEqual,
            ">=" => Tok::GreaterEqual, "<<" => Tok::LeftShift, ">>" => Tok::RightShift,
            "**" => Tok::DoubleStar, "//" => Tok::DoubleSlash, ":=" => Tok::ColonEqual,
            "->" => Tok::Rarrow, "..." => Tok::Ellipsis,
            // What is left are the augmented assignments, which all parse alike.
            _ => Tok::PlusEqual,
        },
        Kind::Keyword => match token.text {
            "False" => Tok::False, "None" => Tok::None, "True" => Tok::True, "and" => Tok::And,
            "as" => Tok::As, "assert" => Tok::Assert, "async" => Tok::Async, "await" => Tok::Await,
            "break" => Tok::Break, "case" => Tok::Case, "class" => Tok::Class,
            "continue" => Tok::Continue, "def" => Tok::Def, "del" => Tok::Del, "elif" => Tok::Elif,
            "else" => Tok::Else, "except" => Tok::Except, "finally" => Tok::Finally,
            "for" => Tok::For, "from" => Tok::From, "global" => Tok::Global, "if" => Tok::If,
            "import" => Tok::Import, "in" => Tok::In, "is" => Tok::Is, "lambda" => Tok::Lambda,
            "match" => Tok::Match, "nonlocal" => Tok::Nonlocal, "not" => Tok::Not, "or" => Tok::Or,
            "raise" => Tok::Raise, "return" => Tok::Return, "try" => Tok::Try, "type" => Tok::Type,
            "while" => Tok::While, "with" => Tok::With, "yield" => Tok::Yield,
            _ => Tok::Pass,
        },
    }
}

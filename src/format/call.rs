//! A generated call: `X = _foofreeze.load("X", "path")`, in whatever layout a formatter has left it.

use std::ops::Range;

use super::names::{PREFIX, is_handle};
use super::request::{Answer, Function, Request};
use super::statement::{Brackets, StatementText};
use crate::report::{Code, Problem};
use crate::syntax::{Token, TokenKind, is_identifier, literal};

/// A call as it was read. The ranges are in the text.
pub struct Call {
    pub request: Request,
    pub answer: Answer,
    pub style: CallStyle,
    /// The variable that it is assigned to. A linter may have dropped an unused one.
    pub variable: Option<Range<usize>>,
    pub name_span: Range<usize>,
    pub reference_span: Range<usize>,
}

/// How a call is written, apart from what it asks for.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct CallStyle {
    /// The variable that the call goes through. An outdated call may have none.
    pub handle: Option<String>,
    /// `X: _foofreeze.Any = ...`, without which mypy does not take a variable as a type.
    pub annotated: bool,
}

/// With `ascii`, the literals escape every other character.
pub fn write(
    variable: Option<&str>,
    request: &Request,
    answer: &Answer,
    style: &CallStyle,
    ascii: bool,
) -> StatementText {
    let handle = style.handle.as_deref().unwrap_or(PREFIX);
    let target = match variable {
        Some(variable) if style.annotated => format!("{variable}: {handle}.Any = "),
        Some(variable) => format!("{variable} = "),
        None => String::new(),
    };
    let values = answer.arguments(request).into_iter();
    StatementText {
        head: format!("{target}{handle}.{}", answer.function.name()),
        items: values.map(|value| literal::write(value, ascii)).collect(),
        brackets: Brackets::Always,
    }
}

/// A function of the loader, as a call names it.
pub struct Callee<'a> {
    pub handle: Option<&'a str>,
    pub function: Function,
}

/// Reads the callee that some tokens start with.
pub type CalleeReader = for<'a> fn(&[Token<'a>]) -> Option<Callee<'a>>;

impl<'a> Callee<'a> {
    /// `handle.function`, with any variable that `is_handle` accepts.
    pub fn through(tokens: &[Token<'a>], is_handle: fn(&str) -> bool) -> Option<Self> {
        let [handle, dot, name, ..] = tokens else { return None };
        if !(handle.kind == TokenKind::Name && is_handle(handle.text) && dot.is(".")) {
            return None;
        }
        Some(Self { handle: Some(handle.text), function: Function::named(name.text)? })
    }

    fn at_start(tokens: &[Token<'a>], outdated: CalleeReader) -> Option<Self> {
        Self::through(tokens, is_handle).or_else(|| outdated(tokens))
    }

    fn token_count(&self) -> usize {
        if self.handle.is_some() { 3 } else { 1 }
    }
}

/// `None` if the statement does not name a function of the loader. `outdated` reads the names that
/// only older formats have.
pub fn read(tokens: &[Token], outdated: CalleeReader) -> Result<Option<Call>, Problem> {
    let mention = (0..tokens.len()).find(|&at| Callee::at_start(&tokens[at..], outdated).is_some());
    let Some(mention) = mention.map(|index| &tokens[index]) else { return Ok(None) };
    let edited = || {
        let message =
            format!("this use of `{}` was edited and can no longer be read", mention.text);
        Problem::new(Code::Unsupported, message)
            .at(mention.range())
            .help("write the `from FooFinder import ...` that it stands for, and run again")
    };
    assignment(tokens, outdated).map(Some).ok_or_else(edited)
}

fn assignment(tokens: &[Token], outdated: CalleeReader) -> Option<Call> {
    let (target, value) = match tokens.iter().position(|token| token.is("=")) {
        Some(sign) => (&tokens[..sign], unwrapped(&tokens[sign + 1..])),
        None => (&[][..], unwrapped(tokens)),
    };
    let is_annotation = |tokens: &[Token]| match unwrapped(tokens) {
        [handle, _, any] => handle.text.starts_with(PREFIX) && any.is_name("Any"),
        _ => false,
    };
    let variable = match target {
        [] => None,
        [variable, ..] if variable.kind != TokenKind::Name => return None,
        [variable] => Some(variable.range()),
        [variable, colon, rest @ ..] if colon.is(":") && is_annotation(rest) => {
            Some(variable.range())
        }
        _ => return None,
    };
    let callee = Callee::at_start(value, outdated)?;
    let [open, inside @ .., close] = &value[callee.token_count()..] else { return None };
    if !(open.is("(") && close.is(")")) {
        return None;
    }
    let inside = match inside {
        [inside @ .., comma] if comma.is(",") => inside,
        _ => inside,
    };
    let arguments: Option<Vec<_>> = inside.split(|token| token.is(",")).map(string).collect();
    let (values, spans): (Vec<_>, Vec<_>) = arguments?.into_iter().unzip();
    let (request, answer) = Answer::read(callee.function, &values)?;
    let mut steps = request.reference.iter().flat_map(|reference| reference.split('.'));
    if !(is_identifier(&request.name) && steps.all(is_identifier)) {
        return None;
    }
    let name_span = spans[if request.reference.is_some() { 2 } else { 0 }].clone();
    let style = CallStyle { handle: callee.handle.map(str::to_owned), annotated: target.len() > 1 };
    Some(Call { request, answer, style, variable, name_span, reference_span: spans[0].clone() })
}

fn unwrapped<'t, 'a>(mut tokens: &'t [Token<'a>]) -> &'t [Token<'a>] {
    while let [open, inside @ .., close] = tokens
        && open.is("(")
        && close.is(")")
    {
        tokens = inside;
    }
    tokens
}

/// The value and the range of adjacent string literals.
fn string(tokens: &[Token]) -> Option<(Vec<u8>, Range<usize>)> {
    let tokens = unwrapped(tokens);
    let mut value = Vec::new();
    for token in tokens {
        if token.kind != TokenKind::String {
            return None;
        }
        value.extend(literal::read(token.text)?);
    }
    Some((value, tokens.first()?.range().start..tokens.last()?.range().end))
}

#[test]
fn a_call_is_read_unless_it_was_edited() {
    use crate::syntax::{Dialect, Outline, Tokens};

    for (text, outcome) in [
        ("X: (_foofreeze.Any) = (_foofreeze.member('R', 'R.py', 'X',))", Ok(true)),
        ("_foofreeze_0a1b2c.load('X', 'X' '.py')", Ok(true)),
        ("X = other.load('X', 'X.py')", Ok(false)),
        ("X: int = _foofreeze.load('X', 'X.py')", Err(())),
        ("X = _foofreeze.load('X', path='X.py')", Err(())),
    ] {
        let outline = Outline::new(text, Dialect::Python).unwrap();
        let call = read(&Tokens::of_line(&outline, 0).unwrap(), |_| None);
        assert_eq!(call.map(|call| call.is_some()).map_err(drop), outcome, "{text}");
    }
}

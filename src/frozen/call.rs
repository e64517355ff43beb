//! A generated call: `X = function("X", "path")`, in whatever layout a formatter has left it.

use std::ops::Range;

use super::{Answer, Request, format1};
use crate::diagnostic::{Code, Problem};
use crate::syntax::{Kind, Token, is_identifier, literal};

/// A call as it was read. The ranges are in the text.
pub struct Call {
    pub request: Request,
    pub answer: Answer,
    /// The variable that it is assigned to. A linter may have dropped an unused one.
    pub variable: Option<Range<usize>>,
    pub name_span: Range<usize>,
    pub reference_span: Range<usize>,
}

/// A call that is yet to be laid out.
pub struct CallText {
    /// Up to the opening bracket.
    pub head: String,
    pub arguments: Vec<String>,
}

/// With `ascii`, the literals escape every other character.
pub fn write(variable: Option<&str>, request: &Request, answer: &Answer, ascii: bool) -> CallText {
    let target = variable.map(|variable| format!("{variable} = ")).unwrap_or_default();
    let values = answer.arguments(request).into_iter();
    CallText {
        head: format!("{target}{}(", format1::name(answer.function)),
        arguments: values.map(|value| literal::write(value, ascii)).collect(),
    }
}

/// `None` if the statement does not name a function of the loader.
pub fn read(tokens: &[Token]) -> Result<Option<Call>, Problem> {
    let calls =
        |token: &&Token| token.kind == Kind::Name && format1::function(token.text).is_some();
    let Some(mention) = tokens.iter().find(calls) else { return Ok(None) };
    let edited = || {
        let message =
            format!("this use of `{}` was edited and can no longer be read", mention.text);
        Problem::new(Code::Unsupported, message)
            .at(mention.range())
            .help("write the `from FooFinder import ...` that it stands for, and run again")
    };
    assignment(tokens).map(Some).ok_or_else(edited)
}

fn assignment(tokens: &[Token]) -> Option<Call> {
    let (variable, value) = match tokens {
        [variable, sign, value @ ..] if variable.kind == Kind::Name && sign.is("=") => {
            (Some(variable.range()), value)
        }
        _ => (None, tokens),
    };
    let [function, open, inside @ .., close] = unwrapped(value) else { return None };
    if !(open.is("(") && close.is(")")) {
        return None;
    }
    let inside = match inside {
        [inside @ .., comma] if comma.is(",") => inside,
        _ => inside,
    };
    let arguments: Option<Vec<_>> = inside.split(|token| token.is(",")).map(string).collect();
    let (values, spans): (Vec<_>, Vec<_>) = arguments?.into_iter().unzip();
    let (request, answer) = Answer::read(format1::function(function.text)?, &values)?;
    let mut steps = request.reference.iter().flat_map(|reference| reference.split('.'));
    if !(is_identifier(&request.name) && steps.all(is_identifier)) {
        return None;
    }
    let name_span = spans[if request.reference.is_some() { 2 } else { 0 }].clone();
    Some(Call { request, answer, variable, name_span, reference_span: spans[0].clone() })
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
        value.extend(literal::read(token.text).filter(|_| token.kind == Kind::String)?);
    }
    Some((value, tokens.first()?.range().start..tokens.last()?.range().end))
}

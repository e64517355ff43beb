//! A generated load, in whatever layout a formatter has left it.

use std::ops::Range;

use super::{Load, Name, Site};
use crate::diagnostic::{Code, Problem};
use crate::frozen::{Answer, Function};
use crate::syntax::{Kind, Token, is_identifier, literal};

/// `None` if the statement does not name a function of the loader.
pub fn read(tokens: &[Token], site: Site, pinned: bool) -> Result<Option<Load>, Problem> {
    let calls = |token: &&Token| token.kind == Kind::Name && Function::named(token.text).is_some();
    let Some(mention) = tokens.iter().find(calls) else { return Ok(None) };
    let (name, answer) = assignment(tokens).ok_or_else(|| {
        Problem::new(
            Code::Unsupported,
            format!("this use of `{}` was edited and can no longer be read", mention.text),
        )
        .at(mention.range())
        .help("write the `from FooFinder import ...` that it stands for, and run again")
    })?;
    Ok(Some(Load { site, name, answer, pinned }))
}

fn assignment(tokens: &[Token]) -> Option<(Name, Answer)> {
    let (bound, value) = match tokens {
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
    let (request, answer) = Answer::read(Function::named(function.text)?, &values)?;
    let mut steps = request.reference.iter().flat_map(|reference| reference.split('.'));
    if !(is_identifier(&request.name) && steps.all(is_identifier)) {
        return None;
    }
    let span = spans[if request.reference.is_some() { 2 } else { 0 }].clone();
    Some((Name { request, span, reference_span: spans[0].clone(), bound }, answer))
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

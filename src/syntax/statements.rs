//! The statements of one logical line.

use super::token::{Token, TokenKind};

/// A line split into a header such as `if x:`, and the simple statements after it.
pub struct Statements<'t, 'a> {
    /// Empty on a line that has no header. It ends with its colon.
    pub header: &'t [Token<'a>],
    pub simple: Vec<&'t [Token<'a>]>,
}

impl<'t, 'a> Statements<'t, 'a> {
    pub fn of(tokens: &'t [Token<'a>]) -> Self {
        let (header, rest) = tokens.split_at(header_len(tokens));
        let simple = rest.split(|token| token.is(";")).filter(|tokens| !tokens.is_empty());
        Self { header, simple: simple.collect() }
    }

    /// How many of them must stay first in their text: a docstring and `__future__` imports.
    pub fn preamble_len(&self, is_first_line: bool) -> usize {
        let is_docstring = |tokens: &[Token]| {
            let is_part = |token: &Token| token.nesting() != 0 || starts_as_text(&[*token]);
            starts_as_text(tokens) && tokens.iter().all(is_part)
        };
        let is_future = |tokens: &[Token]| match tokens {
            [from, module, ..] => from.is("from") && module.is_name("__future__"),
            _ => false,
        };
        let stays_first = |&(index, tokens): &(usize, &&[Token])| {
            (is_first_line && index == 0 && is_docstring(tokens)) || is_future(tokens)
        };
        self.simple.iter().enumerate().take_while(stays_first).count()
    }
}

/// Whether a statement starts as a docstring does.
pub fn starts_as_text(tokens: &[Token]) -> bool {
    tokens.iter().find(|token| !token.is("(")).is_some_and(|token| token.kind == TokenKind::String)
}

pub(super) fn header_len(tokens: &[Token]) -> usize {
    let compound = tokens.first().is_some_and(|first| {
        first.kind == TokenKind::Keyword
            && matches!(
                first.text,
                "if" | "elif"
                    | "else"
                    | "while"
                    | "for"
                    | "try"
                    | "except"
                    | "finally"
                    | "with"
                    | "def"
                    | "class"
                    | "async"
                    | "match"
                    | "case"
            )
    });
    if compound { block_colon(tokens).map_or(0, |colon| colon + 1) } else { 0 }
}

/// The first colon that belongs to neither a bracket nor a lambda.
pub(super) fn block_colon(tokens: &[Token]) -> Option<usize> {
    let mut lambdas = 0;
    outermost(tokens).find(|&index| {
        let token = &tokens[index];
        lambdas += isize::from(token.is("lambda")) - isize::from(token.is(":"));
        lambdas < 0
    })
}

/// The indexes of the tokens outside all brackets, outermost brackets included.
pub(super) fn outermost<'t>(tokens: &'t [Token]) -> impl Iterator<Item = usize> + 't {
    let mut depth = 0;
    (0..tokens.len()).filter(move |&index| {
        let before = depth;
        depth += tokens[index].nesting();
        before.min(depth) <= 0
    })
}

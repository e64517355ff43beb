//! A token: one word, number, string or operator, and where it stands.

use std::borrow::Cow;
use std::ops::Range;

use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum TokenKind {
    Name,
    Keyword,
    Number,
    String,
    Bytes,
    Operator,
    Newline,
    Indent,
    Dedent,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub(super) start: u32,
    pub(super) end: u32,
}

impl<'a> Token<'a> {
    /// A token that is not in the source, placed at `at`.
    pub(super) fn added(kind: TokenKind, text: &'a str, at: usize) -> Self {
        Self { kind, text, start: at as u32, end: at as u32 }
    }

    /// Whether this is the given keyword or operator.
    #[inline]
    pub fn is(&self, text: &str) -> bool {
        self.text == text && self.kind != TokenKind::Name
    }

    #[inline]
    pub fn is_name(&self, name: &str) -> bool {
        self.text == name && self.kind == TokenKind::Name
    }

    pub fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// 1 for an opening bracket, -1 for a closing one.
    #[inline]
    pub fn nesting(&self) -> isize {
        match self.text.as_bytes() {
            [b'(' | b'[' | b'{'] => 1,
            [b')' | b']' | b'}'] => -1,
            _ => 0,
        }
    }

    /// The name as Python sees it, after NFKC normalisation.
    pub fn identifier(&self) -> Cow<'a, str> {
        if self.text.is_ascii() {
            self.text.into()
        } else {
            self.text.nfkc().collect::<String>().into()
        }
    }
}

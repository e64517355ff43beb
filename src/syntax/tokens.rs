//! The tokens of one logical line.

use std::ops::{Deref, Range};

use unicode_ident::{is_xid_continue, is_xid_start};

use super::outline::Outline;
use super::strings::{self, FStringPart, Prefix, is_word};
use super::token::{Token, TokenKind};
use super::{MAX_TOKENS, escapes, lower, syntax_error, too_long};
use crate::report::Problem;
use crate::text::{line_end, newline_len};

/// A line's tokens, lowered for the parser, without comments.
#[derive(Default)]
pub struct Tokens<'a>(pub(super) Vec<Token<'a>>);

impl<'a> Tokens<'a> {
    pub fn of_line(outline: &Outline<'a>, index: usize) -> Result<Self, Problem> {
        let mut tokens = Self(Vec::with_capacity(16));
        tokens.read_line(outline, index)?;
        Ok(tokens)
    }

    /// Like [`Self::of_line`], in the same buffer.
    pub(super) fn read_line(&mut self, outline: &Outline<'a>, index: usize) -> Result<(), Problem> {
        let line = &outline.lines[index];
        self.0.clear();
        if line.magic {
            self.0.push(Token::added(TokenKind::Keyword, "pass", line.code()));
            return Ok(());
        }
        self.read(outline.text, line.code()..line.end())?;
        lower::lower(&mut self.0);
        Ok(())
    }

    fn read(&mut self, text: &'a str, range: Range<usize>) -> Result<(), Problem> {
        let bytes = &text.as_bytes()[..range.end];
        // The expressions of the f-strings in the current run of adjacent strings.
        let mut fields = Vec::new();
        let mut at = range.start;
        while let Some(&byte) = bytes.get(at) {
            let (kind, end) = match byte {
                b' ' | b'\t' | b'\x0c' | b'\n' | b'\r' => {
                    at += 1;
                    continue;
                }
                b'#' => {
                    at = line_end(bytes, at);
                    continue;
                }
                b'\\'
                    if newline_len(bytes, at + 1) > 0
                        && at + 1 + newline_len(bytes, at + 1) < text.len() =>
                {
                    at += 1;
                    continue;
                }
                b'"' | b'\'' => string(bytes, at, &mut fields)?,
                b'0'..=b'9' => (TokenKind::Number, number_end(bytes, at)?),
                b'.' if bytes.get(at + 1).is_some_and(u8::is_ascii_digit) => {
                    (TokenKind::Number, number_end(bytes, at)?)
                }
                _ if is_word(byte) => word(&text[..range.end], at, &mut fields)?,
                _ => (
                    TokenKind::Operator,
                    at + operator_len(&bytes[at..]).ok_or_else(|| stray(text, at))?,
                ),
            };
            if !fields.is_empty() && !matches!(kind, TokenKind::String | TokenKind::Bytes) {
                self.read_fields(text, &mut fields)?;
            }
            self.0.push(Token { kind, text: &text[at..end], start: at as u32, end: end as u32 });
            if self.0.len() > MAX_TOKENS {
                return Err(too_long(self.0[0].range().start));
            }
            at = end;
        }
        self.read_fields(text, &mut fields)
    }

    /// Presents `f"{a}{b}"` as the call `""((a), (b))`, so that its expressions are parsed too.
    fn read_fields(
        &mut self,
        text: &'a str,
        fields: &mut Vec<Range<usize>>,
    ) -> Result<(), Problem> {
        let end = match self.0.last() {
            Some(last) if !fields.is_empty() => last.range().end,
            _ => return Ok(()),
        };
        let mark = |text, at| Token::added(TokenKind::Operator, text, at);
        self.0.push(mark("(", end));
        for field in fields.drain(..) {
            self.0.push(mark("(", field.start));
            let before = self.0.len();
            self.read(text, field.clone())?;
            if self.0.len() == before {
                return Err(syntax_error(field.end, "an f-string field needs an expression"));
            }
            self.0.extend([mark(")", field.end), mark(",", field.end)]);
        }
        self.0.push(mark(")", end));
        Ok(())
    }
}

impl<'a> Deref for Tokens<'a> {
    type Target = [Token<'a>];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

/// The comments in a stretch of code that starts outside any string.
pub fn comments(text: &str, range: Range<usize>) -> Vec<Range<usize>> {
    let bytes = &text.as_bytes()[..range.end];
    let (mut found, mut at) = (Vec::new(), range.start);
    while let Some(skip) = memchr::memchr3(b'#', b'"', b'\'', &bytes[at..]) {
        let start = at + skip;
        if bytes[start] == b'#' {
            at = line_end(bytes, start);
            found.push(start..at);
        } else {
            at = strings::end(bytes, start, 0).unwrap_or(bytes.len());
        }
    }
    found
}

fn stray(text: &str, at: usize) -> Problem {
    let character = text[at..].chars().next().unwrap_or_default();
    syntax_error(at, format!("the character {character:?} is not allowed here"))
}

fn word(
    text: &str,
    at: usize,
    fields: &mut Vec<Range<usize>>,
) -> Result<(TokenKind, usize), Problem> {
    let bytes = text.as_bytes();
    let end = at + bytes[at..].iter().take_while(|&&byte| is_word(byte)).count();
    if matches!(bytes.get(end), Some(b'"' | b'\'')) && Prefix::before(bytes, end).len == end - at {
        return string(bytes, end, fields);
    }
    let word = &text[at..end];
    if !word.is_ascii() {
        let fits = |offset, letter| {
            if offset == 0 {
                letter == '_' || is_xid_start(letter)
            } else {
                is_xid_continue(letter)
            }
        };
        if let Some((offset, _)) =
            word.char_indices().find(|&(offset, letter)| !fits(offset, letter))
        {
            return Err(stray(text, at + offset));
        }
    }
    Ok((if is_keyword(word) { TokenKind::Keyword } else { TokenKind::Name }, end))
}

/// Whether `text` can stand as a name in an import. In 3.6, `async` and `await` can.
pub fn is_identifier(text: &str) -> bool {
    let sound = |(kind, end)| {
        end == text.len() && (kind == TokenKind::Name || matches!(text, "async" | "await"))
    };
    text.starts_with(|first: char| !first.is_ascii_digit())
        && word(text, 0, &mut Vec::new()).is_ok_and(sound)
}

#[rustfmt::skip]
fn is_keyword(word: &str) -> bool {
    matches!(
        word,
        "False" | "None" | "True" | "and" | "as" | "assert" | "async" | "await" | "break" | "class"
            | "continue" | "def" | "del" | "elif" | "else" | "except" | "finally" | "for" | "from"
            | "global" | "if" | "import" | "in" | "is" | "lambda" | "nonlocal" | "not" | "or"
            | "pass" | "raise" | "return" | "try" | "while" | "with" | "yield"
    )
}

fn string(
    bytes: &[u8],
    quote: usize,
    fields: &mut Vec<Range<usize>>,
) -> Result<(TokenKind, usize), Problem> {
    let prefix = Prefix::before(bytes, quote);
    let mut fault = Ok(());
    let end = strings::end_with_parts(bytes, quote, 0, &mut |part| match part {
        FStringPart::Expression(range) => fields.push(range),
        FStringPart::Text(range) if fault.is_ok() => fault = escapes::check(bytes, range, prefix),
        FStringPart::Text(_) => {}
    })?;
    fault?;
    if !prefix.fields {
        escapes::check(bytes, quote..end, prefix)?;
    }
    Ok((if prefix.bytes { TokenKind::Bytes } else { TokenKind::String }, end))
}

fn number_end(bytes: &[u8], start: usize) -> Result<usize, Problem> {
    let lower = |at: usize| bytes.get(at).map_or(0, u8::to_ascii_lowercase);
    let digits = |mut at: usize, radix: u32| {
        let is_digit = |at: usize| char::from(lower(at)).is_digit(radix);
        while is_digit(at) || (lower(at) == b'_' && lower(at - 1) != b'.' && is_digit(at + 1)) {
            at += 1;
        }
        at
    };
    let radix = match [lower(start), lower(start + 1)] {
        [b'0', b'x'] => 16,
        [b'0', b'o'] => 8,
        [b'0', b'b'] => 2,
        _ => 10,
    };
    if radix != 10 {
        let end = digits(start + 2, radix);
        return if end > start + 2 {
            Ok(end)
        } else {
            Err(syntax_error(start, "this number has no digits"))
        };
    }
    let whole = digits(start, 10);
    let mut end = if lower(whole) == b'.' { digits(whole + 1, 10) } else { whole };
    let exponent = end + 1 + usize::from(matches!(lower(end + 1), b'+' | b'-'));
    if lower(end) == b'e' && lower(exponent).is_ascii_digit() {
        end = digits(exponent, 10);
    }
    end += usize::from(lower(end) == b'j');
    if end == whole
        && bytes[start] == b'0'
        && bytes[start..end].iter().any(|digit| !b"0_".contains(digit))
    {
        return Err(syntax_error(
            start,
            "an integer cannot start with 0; octal numbers start with 0o",
        ));
    }
    Ok(end)
}

fn operator_len(rest: &[u8]) -> Option<usize> {
    Some(match rest {
        [b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b';' | b'~', ..] => 1,
        [b'.', b'.', b'.', ..] => 3,
        [b'.', ..] => 1,
        [a @ (b'*' | b'/' | b'<' | b'>'), b, more @ ..] if a == b => {
            2 + usize::from(more.starts_with(b"="))
        }
        [b'-', b'>', ..] | [b'!', b'=', ..] => 2,
        [
            b'+' | b'-' | b'*' | b'/' | b'%' | b'&' | b'|' | b'^' | b'@' | b'<' | b'>' | b'='
            | b':',
            more @ ..,
        ] => 1 + usize::from(more.starts_with(b"=")),
        _ => return None,
    })
}

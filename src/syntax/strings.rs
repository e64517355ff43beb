//! A string literal's extent, with the replacement fields of f-strings and t-strings (PEP 701).

use std::ops::Range;

use memchr::{memchr2, memchr3};

use super::{MAX_BRACKETS, syntax_error, too_deep};
use crate::report::Problem;
use crate::text::{line_end, newline_len};

/// The letters before a string's opening quote.
#[derive(Clone, Copy, Default)]
pub struct Prefix {
    pub len: usize,
    pub raw: bool,
    pub bytes: bool,
    /// An f-string or a t-string.
    pub fields: bool,
}

impl Prefix {
    /// Reads backward from the quote. A longer word, as in `assert"x"`, is no prefix.
    pub fn before(text: &[u8], quote: usize) -> Self {
        let word = text[..quote].iter().rev().take(3);
        let len = word.take_while(|&&byte| is_word(byte)).count();
        let letter = |back: usize| text[quote - back].to_ascii_lowercase();
        let (raw, kind) = match len {
            1 if letter(1) == b'r' => (true, b'u'),
            1 => (false, letter(1)),
            2 if letter(1) == b'r' && letter(2) != b'u' => (true, letter(2)),
            2 if letter(2) == b'r' && letter(1) != b'u' => (true, letter(1)),
            _ => return Self::default(),
        };
        if !matches!(kind, b'u' | b'b' | b'f' | b't') {
            return Self::default();
        }
        Self { len, raw, bytes: kind == b'b', fields: matches!(kind, b'f' | b't') }
    }
}

pub fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte >= 0x80
}

/// A piece of an f-string.
pub enum FStringPart {
    Text(Range<usize>),
    Expression(Range<usize>),
}

/// The offset just past the string whose opening quote is at `quote`, inside `depth` brackets.
pub fn end(text: &[u8], quote: usize, depth: usize) -> Result<usize, Problem> {
    end_with_parts(text, quote, depth, &mut |_| {})
}

/// Like [`end`], and hands over the parts of an f-string, but not of the strings nested in it.
pub fn end_with_parts(
    text: &[u8],
    quote: usize,
    depth: usize,
    part: &mut dyn FnMut(FStringPart),
) -> Result<usize, Problem> {
    let closer = quotes_at(text, quote);
    let prefix = Prefix::before(text, quote);
    let string = Quoted { text, quote, closer, raw: prefix.raw };
    let body = quote + closer.len();
    if prefix.fields { string.template(body, depth, false, part) } else { string.plain(body) }
}

/// The one or three quotes that open the string at `quote`.
pub fn quotes_at(text: &[u8], quote: usize) -> &[u8] {
    let triple = text[quote..].starts_with(&[text[quote]; 3]);
    &text[quote..quote + if triple { 3 } else { 1 }]
}

struct Quoted<'a> {
    text: &'a [u8],
    quote: usize,
    closer: &'a [u8],
    raw: bool,
}

impl Quoted<'_> {
    fn unterminated(&self) -> Problem {
        syntax_error(self.quote, "this string is never closed")
    }

    fn past_escape(&self, backslash: usize) -> usize {
        backslash + 1 + newline_len(self.text, backslash + 1).max(1)
    }

    fn plain(&self, mut at: usize) -> Result<usize, Problem> {
        let (text, mark) = (self.text, self.closer[0]);
        while let Some(rest) = text.get(at..) {
            let next = if self.closer.len() == 3 {
                memchr2(mark, b'\\', rest)
            } else {
                memchr3(mark, b'\\', b'\n', rest).filter(|&end| !rest[..end].contains(&b'\r'))
            };
            let Some(next) = next else { break };
            at += next;
            match text[at] {
                b'\\' => at = self.past_escape(at),
                b'\n' => break,
                _ if text[at..].starts_with(self.closer) => return Ok(at + self.closer.len()),
                _ => at += 1,
            }
        }
        Err(self.unterminated())
    }

    /// Text with fields, up to the closing quote or, for a format `spec`, the closing brace.
    fn template(
        &self,
        mut at: usize,
        depth: usize,
        spec: bool,
        part: &mut dyn FnMut(FStringPart),
    ) -> Result<usize, Problem> {
        let text = self.text;
        let mut from = at;
        while let Some(&byte) = text.get(at) {
            let next = text.get(at + 1).copied();
            match byte {
                b'\\' if !self.raw && text[at + 1..].starts_with(b"N{") => {
                    let name = text[at..].iter().position(|b| b"}\"'\n".contains(b));
                    at += name.ok_or_else(|| self.unterminated())?;
                    at += usize::from(text[at] == b'}');
                }
                b'\\' if matches!(next, Some(b'{' | b'}')) => at += 1,
                b'\\' => at = self.past_escape(at),
                b'\n' | b'\r' if self.closer.len() == 1 && !spec => break,
                b'{' | b'}' if !spec && next == Some(byte) => at += 2,
                b'{' => {
                    part(FStringPart::Text(from..at));
                    at = self.field(at, depth + 1, part)?;
                    from = at;
                }
                b'}' if spec => return Ok(at + 1),
                b'}' => return Err(syntax_error(at, "a single `}` is not allowed in an f-string")),
                _ if byte == self.closer[0] && text[at..].starts_with(self.closer) => {
                    if spec {
                        return Err(syntax_error(
                            at,
                            "expected `}` before the end of the f-string",
                        ));
                    }
                    part(FStringPart::Text(from..at));
                    return Ok(at + self.closer.len());
                }
                _ => at += 1,
            }
        }
        Err(self.unterminated())
    }

    /// One `{expression=!r:spec}`.
    fn field(
        &self,
        brace: usize,
        depth: usize,
        part: &mut dyn FnMut(FStringPart),
    ) -> Result<usize, Problem> {
        let text = self.text;
        let mut at = self.expression_end(brace, depth)?;
        part(FStringPart::Expression(brace + 1..at));
        if text[at] == b'=' {
            at = skip_space(text, at + 1);
        }
        if text.get(at) == Some(&b'!') && matches!(text.get(at + 1), Some(b'r' | b's' | b'a')) {
            at = skip_space(text, at + 2);
        }
        match text.get(at) {
            Some(b'}') => Ok(at + 1),
            Some(b':') => self.template(at + 1, depth, true, part),
            _ => Err(syntax_error(at.min(text.len() - 1), "expected `}` in an f-string")),
        }
    }

    fn expression_end(&self, brace: usize, depth: usize) -> Result<usize, Problem> {
        let text = self.text;
        let (mut at, mut open) = (brace + 1, 0);
        while let Some(&byte) = text.get(at) {
            if depth + open > MAX_BRACKETS {
                return Err(too_deep(at, "brackets", MAX_BRACKETS));
            }
            at = match byte {
                b'"' | b'\'' => end(text, at, depth + open)?,
                b'#' => line_end(text, at),
                b'=' | b'!' | b'<' | b'>' if text.get(at + 1) == Some(&b'=') => at + 2,
                b'}' | b':' | b'!' | b'=' if open == 0 => return Ok(at),
                b')' | b']' if open == 0 => break,
                b'(' | b'[' | b'{' => {
                    open += 1;
                    at + 1
                }
                b')' | b']' | b'}' => {
                    open -= 1;
                    at + 1
                }
                _ => at + 1,
            };
        }
        Err(syntax_error(brace, "this `{` in an f-string is never closed"))
    }
}

fn skip_space(text: &[u8], mut at: usize) -> usize {
    loop {
        at = match text.get(at) {
            Some(b'#') => line_end(text, at),
            Some(byte) if byte.is_ascii_whitespace() => at + 1,
            _ => return at,
        };
    }
}

#[test]
fn an_f_string_ends_after_the_strings_nested_in_it() {
    for text in [r#"f"{"}"}""#, r#"f'{a:{b}>{"\'"}}'"#, r"f'\N{DASH}{{'", r"rb'\''"] {
        let quote = text.find(['"', '\'']).unwrap();
        assert_eq!(end(format!("{text} + 'a'").as_bytes(), quote, 0), Ok(text.len()), "{text}");
    }
}

//! The escapes that Python refuses in a string, such as the `\U` of `"C:\Users"`.

use std::ops::Range;

use memchr::memchr;

use super::strings::Prefix;
use super::syntax_error;
use crate::report::Problem;

pub fn check(text: &[u8], range: Range<usize>, prefix: Prefix) -> Result<(), Problem> {
    let (text, mut at) = (&text[..range.end], range.start);
    if prefix.bytes && !text[at..].is_ascii() {
        return Err(syntax_error(at, "a bytes literal can hold only ASCII characters"));
    }
    if prefix.raw {
        return Ok(());
    }
    while let Some(skip) = text.get(at..).and_then(|rest| memchr(b'\\', rest)) {
        at += skip;
        let sound = match text.get(at + 1) {
            Some(b'x') => hex(text, at + 2, 2).is_some(),
            _ if prefix.bytes => true,
            Some(b'u') => hex(text, at + 2, 4).is_some(),
            Some(b'U') => hex(text, at + 2, 8).is_some_and(|value| value <= u32::from(char::MAX)),
            Some(b'N') => text.get(at + 2) == Some(&b'{') && text[at..].contains(&b'}'),
            _ => true,
        };
        if !sound {
            return Err(syntax_error(at, "this escape is incomplete"));
        }
        at += 2;
    }
    Ok(())
}

/// The value of exactly `digits` hexadecimal digits.
pub fn hex(text: &[u8], at: usize, digits: usize) -> Option<u32> {
    let digits = text.get(at..at + digits)?;
    digits.iter().try_fold(0, |value, &digit| Some(value * 16 + char::from(digit).to_digit(16)?))
}

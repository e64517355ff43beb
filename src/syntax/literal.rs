//! A string literal that holds a name or a path.
//!
//! Values are bytes, because a folder name need not be UTF-8. Such a byte is written as the lone
//! surrogate that Python's `surrogateescape` turns back into it.

use std::fmt::Write;

use super::escapes::hex;
use super::strings::{Prefix, quotes_at};

/// Spells `value` as black would. With `ascii`, every other character is escaped.
pub fn write(value: &[u8], ascii: bool) -> String {
    let count = |mark: u8| value.iter().filter(|&&byte| byte == mark).count();
    let quote = if count(b'"') > count(b'\'') { '\'' } else { '"' };
    let mut out = String::from(quote);
    for chunk in value.utf8_chunks() {
        for letter in chunk.valid().chars() {
            let code = u32::from(letter);
            let _ = match letter {
                '\\' => write!(out, "\\\\"),
                '\n' => write!(out, "\\n"),
                _ if letter == quote => write!(out, "\\{quote}"),
                ' '..='~' => write!(out, "{letter}"),
                _ if !ascii && letter.is_alphanumeric() => write!(out, "{letter}"),
                _ if code <= 0xff => write!(out, "\\x{code:02x}"),
                _ if code <= 0xffff => write!(out, "\\u{code:04x}"),
                _ => write!(out, "\\U{code:08x}"),
            };
        }
        for byte in chunk.invalid() {
            let _ = write!(out, "\\udc{byte:02x}");
        }
    }
    out.push(quote);
    out
}

/// The value of one plain string token; `None` for other kinds and for escapes not written here.
pub fn read(token: &str) -> Option<Vec<u8>> {
    let bytes = token.as_bytes();
    let quote = token.find(['"', '\''])?;
    let (prefix, quotes) = (Prefix::before(bytes, quote), quotes_at(bytes, quote).len());
    let body = bytes.get(quote + quotes..bytes.len().checked_sub(quotes)?)?;
    if prefix.bytes || prefix.fields {
        return None;
    }
    let (mut value, mut at) = (Vec::with_capacity(body.len()), 0);
    while let Some(&byte) = body.get(at) {
        if byte != b'\\' || prefix.raw {
            value.push(byte);
            at += 1;
            continue;
        }
        let (code, len) = match *body.get(at + 1)? {
            mark @ (b'\\' | b'"' | b'\'') => (u32::from(mark), 2),
            b'n' => (0x0a, 2),
            b'r' => (0x0d, 2),
            b't' => (0x09, 2),
            b'x' => (hex(body, at + 2, 2)?, 4),
            b'u' => (hex(body, at + 2, 4)?, 6),
            b'U' => (hex(body, at + 2, 8)?, 10),
            _ => return None,
        };
        match code {
            0xdc80..=0xdcff => value.push((code - 0xdc00) as u8),
            _ => value.extend(char::from_u32(code)?.encode_utf8(&mut [0; 4]).bytes()),
        }
        at += len;
    }
    Some(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_value_reads_back() {
        let values: [&[u8]; 5] = [
            b"",
            b"it's \"a\" \\n\n\r\t{b}",
            b"\"\"",
            "日本/é\u{202e}😀".as_bytes(),
            b"caf\xe9/\xff",
        ];
        for value in values {
            assert!(write(value, true).is_ascii());
            for ascii in [false, true] {
                assert_eq!(read(&write(value, ascii)).as_deref(), Some(value));
            }
        }
    }

    #[test]
    fn only_plain_strings_are_read() {
        assert_eq!(read(r"r'''a\b'''").as_deref(), Some(&br"a\b"[..]));
        for token in ["b'a'", "f'a'", r"'\N{DASH}'"] {
            assert_eq!(read(token), None, "{token}");
        }
    }
}

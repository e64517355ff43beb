//! A script's encoding: its BOM or its PEP 263 encoding line.

use std::borrow::Cow;

use super::codec::Codec;
use super::read::is_wide;
use crate::report::{Code, Problem};
use crate::text::{line_end, newline_len};

pub fn bom_len(bytes: &[u8]) -> usize {
    const BOM: &[u8] = b"\xef\xbb\xbf";
    if bytes.starts_with(BOM) { BOM.len() } else { 0 }
}

pub struct Script<'a> {
    bom: &'a [u8],
    declared: Option<&'a str>,
    /// `None` for UTF-8.
    codec: Option<Codec>,
}

impl<'a> Script<'a> {
    pub fn decode(bytes: &'a [u8]) -> Result<(Self, Cow<'a, str>), Problem> {
        let (bom, body) = bytes.split_at(bom_len(bytes));
        let declared = declared(body);
        let codec = declared.map(Codec::named).transpose()?.flatten();
        let script = Self { bom, declared, codec };
        match codec {
            None => Ok((script, utf8(bytes, bom.len())?.into())),
            Some(_) if !bom.is_empty() => {
                let message = "the file starts with a UTF-8 BOM but declares another encoding";
                Err(Problem::new(Code::Encoding, message)
                    .help("Python refuses this too; remove the BOM or the encoding line"))
            }
            Some(codec) => {
                let text = codec.decode(body).ok_or_else(|| script.misfit("is not valid"))?;
                // Some encodings have two spellings for one character.
                if codec.encode(&text).as_deref() != Some(body) {
                    return Err(script.misfit("would not keep its bytes if it were written as"));
                }
                Ok((script, text))
            }
        }
    }

    /// The error for text that does not fit the declared encoding, whose name follows `cause`.
    fn misfit(&self, cause: &str) -> Problem {
        let message = format!("the file's text {cause} `{}`", self.declared.unwrap_or_default());
        Problem::new(Code::Encoding, message)
            .help("save the file as UTF-8, and remove its encoding line")
    }

    pub fn is_unicode(&self) -> bool {
        self.codec.is_none()
    }

    pub fn encode(&self, text: String) -> Result<Vec<u8>, Problem> {
        let mut bytes = match self.codec {
            Some(codec) => {
                let misfit = || self.misfit("would get a letter that cannot be written as");
                codec.encode(&text).ok_or_else(misfit)?.into_owned()
            }
            None => text.into_bytes(),
        };
        if declared(&bytes) != self.declared {
            let problem = Problem::new(
                Code::Encoding,
                "the rewrite would turn a comment into the file's encoding line",
            );
            return Err(problem
                .help("reword the comment that holds `coding:`, or move it to the first line"));
        }
        bytes.splice(..0, self.bom.iter().copied());
        Ok(bytes)
    }
}

/// The bytes after the first `skip` as UTF-8.
pub fn utf8(bytes: &[u8], skip: usize) -> Result<&str, Problem> {
    if is_wide(bytes) {
        let width = if matches!(bytes, [0, 0, ..] | [_, _, 0, 0, ..]) { 32 } else { 16 };
        let problem = Problem::new(
            Code::Encoding,
            format!("the file is saved as UTF-{width}, which Python cannot run"),
        );
        return Err(problem.help("save it as UTF-8"));
    }
    str::from_utf8(&bytes[skip..]).map_err(|error| {
        let at = skip + error.valid_up_to();
        Problem::new(Code::Encoding, format!("the byte 0x{:02x} is not valid UTF-8", bytes[at]))
            .at(at..at + 1)
            .help("save the file as UTF-8, or give a script an encoding line such as `# coding: latin-1`")
    })
}

/// The name in the encoding line: a comment on line 1, or on line 2 if line 1 holds no code.
fn declared(bytes: &[u8]) -> Option<&str> {
    let mut start = 0;
    for _ in 0..2 {
        let end = line_end(bytes, start);
        let line = bytes[start..end].trim_ascii_start();
        if line.first().is_some_and(|&first| first != b'#') {
            return None;
        }
        for at in (0..line.len()).filter(|&at| line[at..].starts_with(b"coding")) {
            let [b':' | b'=', rest @ ..] = &line[at + "coding".len()..] else { continue };
            let rest = rest.trim_ascii_start();
            let len = rest
                .iter()
                .take_while(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(byte))
                .count();
            if len > 0 {
                return str::from_utf8(&rest[..len]).ok();
            }
        }
        start = end + newline_len(bytes, end);
    }
    None
}

#[test]
fn text_that_would_not_keep_its_bytes_is_refused() {
    let decode = |letter: &[u8]| {
        let bytes = [b"# coding: cp932\n# ", letter].concat();
        Script::decode(&bytes).map(|(_, text)| text.chars().last()).map_err(|it| it.code)
    };
    // Both spell the sign for "because".
    assert_eq!(decode(b"\x81\xe6"), Ok(Some('\u{2235}')));
    assert_eq!(decode(b"\x87\x9a"), Err(Code::Encoding));
    assert_eq!(decode(b"\x81"), Err(Code::Encoding));
}

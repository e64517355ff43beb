//! A script's encoding: its BOM or its PEP 263 encoding line.

use std::borrow::Cow;

use super::codec::{CharBytes, Codec};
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
    spellings: Option<CharBytes<'a>>,
}

impl<'a> Script<'a> {
    pub fn decode(bytes: &'a [u8]) -> Result<(Self, Cow<'a, str>), Problem> {
        let (bom, body) = bytes.split_at(bom_len(bytes));
        let declared = declared(body);
        let codec = match declared {
            Some(name) => Codec::named(name)?,
            None => None,
        };
        let (text, spellings) = match codec {
            None => (Cow::Borrowed(utf8(bytes, bom.len())?), None),
            Some(codec) if bom.is_empty() => {
                let (text, spellings) = codec.decode(body)?;
                (Cow::Owned(text), Some(spellings))
            }
            Some(_) => {
                let problem = Problem::new(
                    Code::Encoding,
                    "the file starts with a UTF-8 BOM but declares another encoding",
                );
                return Err(
                    problem.help("Python refuses this too; remove the BOM or the encoding line")
                );
            }
        };
        Ok((Self { bom, declared, spellings }, text))
    }

    pub fn is_unicode(&self) -> bool {
        self.spellings.is_none()
    }

    pub fn has_stand_in(&self, text: &str) -> bool {
        self.spellings.as_ref().is_some_and(|spellings| text.contains(&spellings.stand_ins[..]))
    }

    pub fn encode(&self, text: String) -> Result<Vec<u8>, Problem> {
        let mut bytes = match &self.spellings {
            Some(spellings) => spellings.encode(&text)?,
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

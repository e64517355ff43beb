//! Reading a source file within the size limits, and the byte search that rules most files out.

use std::ffi::OsStr;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::is_separator;
use std::sync::LazyLock;

use memchr::memmem::Finder;

use crate::format::{HOOK, PREFIX};
use crate::report::{Code, Problem};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Format {
    Script,
    Notebook,
}

impl Format {
    /// The format that a file's name or path stands for. An extension counts in any letter case.
    pub fn of(path: impl AsRef<OsStr>) -> Option<Self> {
        let path = path.as_ref().as_encoded_bytes();
        let name = path.rsplit(|&byte| is_separator(byte.into())).next()?;
        let Some(dot) = memchr::memrchr(b'.', name) else {
            return matches!(name, b"SConstruct" | b"SConscript" | b"wscript")
                .then_some(Self::Script);
        };
        let is = |extension: &str| name[dot..].eq_ignore_ascii_case(extension.as_bytes());
        if [".py", ".pyw", ".wsgi", ".tac"].into_iter().any(is) {
            Some(Self::Script)
        } else {
            is(".ipynb").then_some(Self::Notebook)
        }
    }

    pub fn limit(self) -> u64 {
        match self {
            Self::Script => 64 << 20,
            Self::Notebook => 512 << 20,
        }
    }

    pub fn too_large(self, what: &str) -> Problem {
        Problem::new(Code::TooLarge, format!("{what} is larger than {} MiB", self.limit() >> 20))
            .help("move the data out of it, or leave it out with --exclude")
    }
}

/// Whether the bytes name the hook or generated code. No other file is looked at further.
pub fn mentions(bytes: &[u8]) -> bool {
    static WORDS: LazyLock<[Finder; 2]> =
        LazyLock::new(|| [Finder::new(PREFIX), Finder::new(HOOK)]);
    let holds = |bytes: &[u8]| WORDS.iter().any(|word| word.find(bytes).is_some());
    holds(bytes)
        || (is_wide(bytes)
            && holds(&bytes.iter().copied().filter(|&byte| byte != 0).collect::<Vec<_>>()))
}

/// Whether the bytes start as UTF-16 or UTF-32 does.
pub(super) fn is_wide(bytes: &[u8]) -> bool {
    matches!(
        bytes,
        [0xff, 0xfe, ..]
            | [0xfe, 0xff, ..]
            | [0, _, 0, ..]
            | [0, 0, 0xfe, 0xff, ..]
            | [_, 0, _, 0, ..]
    )
}

/// A zipapp does not count: it has such a line too, and then binary data.
pub fn has_python_shebang(start: &[u8]) -> bool {
    let Some(line) = start.strip_prefix(b"#!").filter(|rest| !rest.contains(&0)) else {
        return false;
    };
    let line = line.split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default();
    let words: Vec<&[u8]> = line.split(|byte| b" \t/".contains(byte)).collect();
    let is_python = |word: &&[u8]| {
        word.starts_with(b"python") || word.starts_with(b"pypy") || word.starts_with(b"ipython")
    };
    let names_python = line
        .split(u8::is_ascii_whitespace)
        .filter_map(|path| path.rsplit(|&byte| byte == b'/').next())
        .any(|word| is_python(&word));
    names_python || words.windows(2).any(|pair| pair == [&b"uv"[..], b"run"])
}

/// Reads a file into `buffer`, and says whether it [`mentions`] anything. A file over the limit is
/// searched piece by piece, since it is an error only if it does.
pub fn read(
    file: &mut (impl Read + Seek),
    format: Format,
    buffer: &mut Vec<u8>,
) -> Result<bool, Problem> {
    const PIECE: u64 = 1 << 20;
    let mut fill = || -> io::Result<Option<bool>> {
        buffer.clear();
        buffer.shrink_to(PIECE as usize);
        buffer.reserve(64 << 10);
        // Most files end within one piece, which spares asking for their size.
        if (file.take(PIECE).read_to_end(buffer)? as u64) < PIECE {
            return Ok(Some(mentions(buffer)));
        }
        let size = file.seek(SeekFrom::End(0))?;
        file.seek(SeekFrom::Start(PIECE))?;
        while !mentions(buffer) {
            // An even length keeps UTF-16 in step.
            buffer.drain(..buffer.len().saturating_sub(64) & !1);
            if file.take(PIECE).read_to_end(buffer)? == 0 {
                return Ok(Some(false));
            }
        }
        if size > format.limit() {
            return Ok(None);
        }
        buffer.clear();
        buffer.try_reserve_exact(size as usize)?;
        file.rewind()?;
        file.take(format.limit() + 1).read_to_end(buffer)?;
        Ok((buffer.len() as u64 <= format.limit()).then_some(true))
    };
    fill()
        .map_err(|error| Problem::io("read the file", &error))?
        .ok_or_else(|| format.too_large("the file"))
}

#[test]
fn a_name_or_an_extension_says_that_a_file_is_python() {
    for script in ["a.PY", "a.b/app.tac", "a.b/SConstruct", "wscript"] {
        assert_eq!(Format::of(script), Some(Format::Script), "{script}");
    }
    assert_eq!(["a.py/b", "mywscript", "a.pyc"].map(Format::of), [None; 3]);
}

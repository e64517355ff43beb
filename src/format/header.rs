//! The first line of a loader. It gives the format, and the optional sections of an inline loader.
//!
//! ```python
//! # foofreeze 5: generated loader (packages, references). Do not edit.
//! ```

use super::sections::Sections;
use crate::report::{Code, Problem};

/// The newest format.
pub(super) const VERSION: u32 = 5;
/// A header is this, the format's number, [`WORDS`], any sections in brackets, and free text.
pub(super) const START: &str = "# foofreeze ";
const WORDS: &str = ": generated loader";

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Header {
    pub version: u32,
    /// Formats 1 to 4 declare none.
    pub sections: Sections,
}

impl Header {
    pub(super) fn current(sections: Sections) -> Self {
        Self { version: VERSION, sections }
    }

    pub(super) fn write(self) -> String {
        let Self { version, sections } = self;
        let names = sections.names().join(", ");
        match names.is_empty() {
            true => {
                format!("{START}{version}{WORDS}. Do not edit; `foofreeze --revert` removes it.\n")
            }
            false => format!("{START}{version}{WORDS} ({names}). Do not edit.\n"),
        }
    }

    /// `None` if a physical line is no header.
    pub(super) fn read(line: &str) -> Option<Self> {
        let rest = line.trim_start().strip_prefix(START)?;
        let (number, words) = rest.split_at(rest.find(':')?);
        let declared = words.strip_prefix(WORDS)?.strip_prefix(" (");
        let names = declared.and_then(|rest| rest.split(')').next()).unwrap_or_default();
        let sections = Sections::named(&Vec::from_iter(names.split(", ")));
        Some(Self { version: number.parse().ok()?, sections })
    }

    /// An error if a later release has written the loader.
    pub(super) fn check_is_known(self) -> Result<(), Problem> {
        let version = self.version;
        if version <= VERSION {
            return Ok(());
        }
        let message =
            format!("this loader has format {version}; this release knows up to {VERSION}");
        Err(Problem::new(Code::Unsupported, message).help("upgrade foofreeze"))
    }
}

#[test]
fn a_header_gives_its_format_and_its_sections() {
    for names in [&[][..], &["search"], &["packages", "references", "archives", "search"]] {
        let header = Header::current(Sections::named(names));
        assert_eq!(Header::read(&header.write()), Some(header));
        assert!(header.write().trim_end().len() <= super::statement::WIDTH);
    }
    assert_eq!(Header::read("# foofreeze: skip"), None);
}

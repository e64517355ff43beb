//! The first line of a loader, which gives the number of its format.

use crate::report::{Code, Problem};

/// The newest format.
pub(super) const VERSION: u32 = 4;
/// A header is this, the format's number, [`WORDS`], and free text.
pub(super) const START: &str = "# foofreeze ";
const WORDS: &str = ": generated loader";

pub(super) fn write() -> String {
    format!("{START}{VERSION}{WORDS}. Do not edit; `foofreeze --revert` removes it.\n")
}

/// The format's number, if a physical line is a header.
pub(super) fn version_in(line: &str) -> Option<u32> {
    let rest = line.trim_start().strip_prefix(START)?;
    let (number, words) = rest.split_at(rest.find(':')?);
    number.parse().ok().filter(|_| words.starts_with(WORDS))
}

pub(super) fn too_new(version: u32) -> Problem {
    let message = format!("this loader has format {version}; this release knows up to {VERSION}");
    Problem::new(Code::Unsupported, message).help("upgrade foofreeze")
}

#[test]
fn a_header_gives_its_format() {
    assert_eq!(version_in(&write()), Some(VERSION));
    assert_eq!(version_in("# foofreeze: skip"), None);
}

//! The text of `_foofreeze.py`, the shared loader.

use std::ffi::OsStr;
use std::sync::LazyLock;

use super::form::is_loader_module;
use super::names::{VERSION, check_is_known};
use crate::report::Problem;

/// The one text of the loader. An inline fetch holds it too.
pub(super) const SOURCE: &str = include_str!("python/loader.py");
/// A header is this, the format's number, [`HEADER_WORDS`], and free text.
pub const HEADER_START: &str = "# foofreeze ";
const HEADER_WORDS: &str = ": generated loader";
/// The second line of a loader that `--loader-dir` has placed.
pub const LOADER_DIR_MARK: &str = "# foofreeze: loader-dir";
/// These keep formatters and linters away from the file.
const DIRECTIVES: &str = "\
# ruff: noqa
# flake8: noqa
# pylint: skip-file
# isort: skip_file
# autopep8: off
# yapf: disable
# fmt: off
";

/// Whether a shared loader could have this name: `_foofreeze.py`, or in a wheel `_foofreeze_app.py`.
pub fn is_name(name: &OsStr) -> bool {
    name.to_str().and_then(|name| name.strip_suffix(".py")).is_some_and(is_loader_module)
}

/// The text does not depend on the loader's importers.
pub fn text(serves_all_below: bool) -> &'static str {
    static TEXTS: LazyLock<[String; 2]> = LazyLock::new(|| [false, true].map(write));
    &TEXTS[usize::from(serves_all_below)]
}

fn write(serves_all_below: bool) -> String {
    let advice = "Do not edit. Commit it, and ship it with your code.";
    let mut text = format!("{HEADER_START}{VERSION}{HEADER_WORDS}. {advice}\n");
    if serves_all_below {
        text.extend([LOADER_DIR_MARK, ". Every importer below this folder uses this file.\n"]);
    }
    text.extend([DIRECTIVES, "\n"]);
    // Only the first loader of a process runs, so coverage must pass over every statement.
    for line in SOURCE.lines() {
        let starts_statement =
            line.starts_with(|first: char| first == '_' || first.is_alphabetic());
        text.extend([line, if starts_statement { "  # pragma: no cover" } else { "" }, "\n"]);
    }
    text
}

/// The number of the format, if a physical line is the header of a loader.
pub fn read_header(line: &str) -> Option<u32> {
    let (number, _) = line.trim_start().strip_prefix(HEADER_START)?.split_once(HEADER_WORDS)?;
    number.parse().ok()
}

/// Whether a header's format is an earlier one. An error if only a later release knows it.
pub fn is_outdated(version: u32) -> Result<bool, Problem> {
    check_is_known(version).map(|()| version < VERSION)
}

#[test]
fn a_header_gives_its_format() {
    assert_eq!(text(true).lines().next().and_then(read_header), Some(VERSION));
    assert_eq!(read_header("# foofreeze: skip"), None);
}

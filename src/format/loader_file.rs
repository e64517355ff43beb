//! The text of `_foofreeze.py`, and what a file of that name turns out to be.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::sync::LazyLock;

use super::header::{Header, VERSION};
use super::loader::Loader;
use super::paths::is_loader_module;
use super::sections::{self, Sections};
use crate::report::Problem;
use crate::syntax::{Dialect, Outline};

static SOURCE: LazyLock<String> = LazyLock::new(|| sections::select(|_| true));
/// The second line of a loader that `--loader-dir` has placed.
const LOADER_DIR_MARK: &str = "# foofreeze: loader-dir";

/// Whether a shared loader could have this name: `_foofreeze.py`, or in a wheel `_foofreeze_app.py`.
pub fn is_name(name: &OsStr) -> bool {
    name.to_str().and_then(|name| name.strip_suffix(".py")).is_some_and(is_loader_module)
}

/// It has every section, so it does not depend on its importers.
pub fn text(serves_all_below: bool) -> String {
    let mark = match serves_all_below {
        true => format!("{LOADER_DIR_MARK}. Every importer below this folder uses this file.\n"),
        false => String::new(),
    };
    Header::current(Sections::default()).write() + &mark + &SOURCE
}

/// What stands under a shared loader's name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FileState {
    Current {
        serves_all_below: bool,
    },
    /// It has the header, and is old or damaged.
    Stale {
        serves_all_below: bool,
    },
    /// A later release wrote it.
    Newer(Problem),
    /// foofreeze did not write it.
    Foreign,
}

impl FileState {
    pub fn of(bytes: &[u8]) -> Self {
        // The lossy conversion is slow, even for valid text.
        let text = str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::from);
        let text = text.trim_start_matches('\u{feff}');
        let Some(header) = text.split(['\n', '\r']).find_map(Header::read) else {
            return Self::Foreign;
        };
        if let Err(problem) = header.check_is_known() {
            return Self::Newer(problem);
        }
        let before_source = text.strip_suffix(SOURCE.as_str());
        let serves_all_below = before_source.unwrap_or(text).contains(LOADER_DIR_MARK);
        let (current, stale) =
            (Self::Current { serves_all_below }, Self::Stale { serves_all_below });
        if header.version == VERSION && before_source.is_some() {
            return current;
        }
        let Ok(outline) = Outline::new(text, Dialect::Python) else { return stale };
        if Loader::find(&outline).is_ok_and(|loader| loader.has_handle()) {
            // A module of the user's that happens to have such a name, and was frozen.
            return Self::Foreign;
        }
        let is_whole = Outline::new(&SOURCE, Dialect::Python)
            .is_ok_and(|source| statements(&source).eq(statements(&outline)));
        if header.version == VERSION && is_whole { current } else { stale }
    }

    /// Whether this release may remove the file.
    pub fn is_ours(&self) -> bool {
        matches!(self, Self::Current { .. } | Self::Stale { .. })
    }

    /// Whether `--loader-dir` has placed the file.
    pub fn serves_all_below(&self) -> bool {
        matches!(
            self,
            Self::Current { serves_all_below: true } | Self::Stale { serves_all_below: true }
        )
    }
}

/// The first word of each statement that is no import, which a formatter leaves as it is. Only the
/// top level and the last line count, since a linter may rewrite the bodies of functions.
fn statements<'a>(outline: &'a Outline) -> impl Iterator<Item = &'a str> {
    let count = outline.lines.len();
    let lines = (0..count).filter(move |&line| outline.lines[line].depth == 0 || line + 1 == count);
    lines.map(|line| outline.first_word(line)).filter(|word| !matches!(*word, "import" | "from"))
}

#[test]
fn only_a_whole_file_with_todays_header_is_current() {
    let (state, whole) = (|text: &str| FileState::of(text.as_bytes()), text(false));
    assert_eq!(state(&whole.replace('\n', "\r\n")), FileState::Current { serves_all_below: false });
    assert_eq!(state(&text(true)), FileState::Current { serves_all_below: true });
    assert_eq!(state(&whole[..900]), FileState::Stale { serves_all_below: false });
    assert_eq!(
        state(&whole.replace("foofreeze 5:", "foofreeze 4:")),
        FileState::Stale { serves_all_below: false }
    );
    assert_eq!(state(&whole[20..]), FileState::Foreign);
    assert!(matches!(state("# foofreeze 9: generated loader"), FileState::Newer(_)));
}

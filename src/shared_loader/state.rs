//! What a file with the name of a shared loader turns out to be.

use crate::format::is_same_code;
use crate::format::loader_file::{self, LOADER_DIR_MARK};
use crate::report::Problem;
use crate::source::find::needs;
use crate::syntax::Dialect;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FileState {
    /// `serves_all_below` says that `--loader-dir` has placed the file.
    Ours { age: Age, serves_all_below: bool },
    /// A later release wrote it.
    Newer(Problem),
    /// foofreeze did not write it.
    Foreign,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Age {
    Current,
    /// It has today's format, but not the code that this release writes.
    Stale,
    /// It has an older format, which today's fetch cannot use.
    Outdated,
}

impl FileState {
    pub fn of(bytes: &[u8]) -> Self {
        // A tree may hold hundreds of loaders, and nearly all have just these bytes.
        if bytes == loader_file::text(false).as_bytes() {
            return Self::Ours { age: Age::Current, serves_all_below: false };
        }
        let text = String::from_utf8_lossy(bytes);
        let text = text.trim_start_matches('\u{feff}');
        let Some(version) = text.split(['\n', '\r']).find_map(loader_file::read_header) else {
            return Self::Foreign;
        };
        let serves_all_below = text.contains(LOADER_DIR_MARK);
        let age = match loader_file::is_outdated(version) {
            Err(problem) => return Self::Newer(problem),
            // A module of the user's can have such a name, and an old loader with its header.
            Ok(true) if needs(bytes).is_some_and(|it| it.has_loads) => return Self::Foreign,
            Ok(true) => Age::Outdated,
            Ok(false)
                if is_same_code(text, loader_file::text(serves_all_below), Dialect::Python) =>
            {
                Age::Current
            }
            Ok(false) => Age::Stale,
        };
        Self::Ours { age, serves_all_below }
    }

    /// `None` unless this release may replace or remove the file.
    pub fn age(&self) -> Option<Age> {
        match self {
            Self::Ours { age, .. } => Some(*age),
            Self::Newer(_) | Self::Foreign => None,
        }
    }

    pub fn serves_all_below(&self) -> bool {
        matches!(self, Self::Ours { serves_all_below: true, .. })
    }
}

#[test]
fn only_a_whole_file_with_todays_header_is_current() {
    let (state, whole) = (|text: &str| FileState::of(text.as_bytes()), loader_file::text(false));
    assert_eq!(state(&whole.replace('\n', "\r\n")).age(), Some(Age::Current));
    assert_eq!(state(&whole.replace("  # pragma: no cover", "")).age(), Some(Age::Current));
    assert!(state(loader_file::text(true)).serves_all_below());
    for damaged in [
        whole[..900].into(),
        whole.replacen("        raise\n", "", 1),
        format!("<<<<<<< HEAD\n=======\n>>>>>>> other\n{whole}"),
    ] {
        assert_eq!(state(&damaged).age(), Some(Age::Stale), "{damaged}");
    }
    assert_eq!(state(&whole.replace("foofreeze 6:", "foofreeze 4:")).age(), Some(Age::Outdated));
    assert_eq!(state(&whole[20..]), FileState::Foreign);
    assert!(matches!(state("# foofreeze 9: generated loader"), FileState::Newer(_)));
}

//! The text of `_foofreeze.py`, and what a file of that name turns out to be.

use std::cell::RefCell;
use std::ffi::OsStr;
use std::sync::LazyLock;

use super::form::Features;
use super::header::{Header, VERSION};
use super::loader::Loader;
use super::names::FUNCTION;
use super::paths::is_loader_module;
use super::sections::{self, Sections};
use super::{definitions, inline};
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
    /// A tree may hold hundreds of equal loaders, so each thread reads the same bytes only once.
    pub fn of(bytes: &[u8]) -> Self {
        const MAX_KNOWN: usize = 8;
        thread_local!(static KNOWN: RefCell<Vec<(Vec<u8>, FileState)>> = RefCell::default());
        KNOWN.with_borrow_mut(|known| {
            if let Some((_, state)) = known.iter().find(|(known, _)| known == bytes) {
                return state.clone();
            }
            let state = Self::read(&String::from_utf8_lossy(bytes));
            if known.len() < MAX_KNOWN && state.is_ours() {
                known.push((bytes.into(), state.clone()));
            }
            state
        })
    }

    fn read(text: &str) -> Self {
        let text = text.trim_start_matches('\u{feff}');
        let Some(header) = text.split(['\n', '\r']).find_map(Header::read) else {
            return Self::Foreign;
        };
        if let Err(problem) = header.check_is_known() {
            return Self::Newer(problem);
        }
        let outline = Outline::new(text, Dialect::Python);
        let is_importer = match outline.as_ref().map(Loader::find) {
            Ok(Ok(loader)) => loader.has_handle(),
            _ => text.contains(&format!("del {FUNCTION}")),
        };
        let serves_all_below = text.contains(LOADER_DIR_MARK);
        if is_importer {
            // A module of the user's that happens to have such a name, and was frozen.
            Self::Foreign
        } else if header.version == VERSION && outline.is_ok_and(|outline| is_whole(&outline)) {
            Self::Current { serves_all_below }
        } else {
            Self::Stale { serves_all_below }
        }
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

/// Whether the code can run, and has every section.
fn is_whole(outline: &Outline) -> bool {
    let mut needed = inline::needed_names(&Features { builtins: false, ..Features::all() });
    // These stand at the end of the file, so one that is cut short lacks them.
    needed.extend(["_publish", "load"]);
    definitions::of_whole_code(outline)
        .is_some_and(|defined| needed.iter().all(|name| defined.contains(*name)))
}

#[test]
fn only_a_whole_file_with_todays_header_is_current() {
    let (state, whole) = (|text: &str| FileState::of(text.as_bytes()), text(false));
    assert_eq!(state(&whole.replace('\n', "\r\n")), FileState::Current { serves_all_below: false });
    assert_eq!(state(&text(true)), FileState::Current { serves_all_below: true });
    for damaged in [
        whole[..900].into(),
        whole[..whole.rfind("\nif ").unwrap()].into(),
        whole.replace("def _stem", "def _other"),
        format!("<<<<<<< HEAD\n=======\n>>>>>>> other\n{whole}"),
    ] {
        assert_eq!(state(&damaged), FileState::Stale { serves_all_below: false }, "{damaged}");
    }
    assert_eq!(
        state(&whole.replace("foofreeze 5:", "foofreeze 4:")),
        FileState::Stale { serves_all_below: false }
    );
    assert_eq!(state(&whole[20..]), FileState::Foreign);
    assert!(matches!(state("# foofreeze 9: generated loader"), FileState::Newer(_)));
}

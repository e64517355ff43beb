//! Each import of a bundle must lead to the copy of the file that it leads to in the source.
//!
//! With its parts at the top, a search can end elsewhere. `api/main.py` may take `X` from `api/lib/X.py`,
//! and in the bundle find an `X.py` beside itself that came along for another importer.

use std::path::Path;

use rustc_hash::FxHashMap;

use crate::report::{Code, Diagnostic, ListedImport, Problem};
use crate::run::copy::contents::Contents;

/// An error for each import that differs. The others take over how they were found in the source,
/// since reports name the files there.
pub fn with_source(
    bundled: &mut [ListedImport],
    before: &[ListedImport],
    contents: &Contents,
) -> Vec<Diagnostic> {
    // The column does not count, since a change of `sys.path` on the same line may have been edited.
    let key = |it: &ListedImport, importer: &Path| {
        (importer.to_owned(), it.place.cell, it.place.line, it.reference.clone(), it.name.clone())
    };
    let before = FxHashMap::from_iter(before.iter().map(|old| (key(old, &old.importer), old)));
    let mut errors = Vec::new();
    for new in bundled {
        match before.get(&key(new, &contents.on_disk(&new.importer))) {
            Some(old) if old.modules == new.modules => {
                (new.kind, new.rule, new.shadows) = (old.kind, old.rule, old.shadows.clone());
            }
            Some(old) => errors.push(new.diagnostic(differs(old, new))),
            None => errors.push(new.diagnostic(not_gathered())),
        }
    }
    errors
}

fn differs(old: &ListedImport, new: &ListedImport) -> Problem {
    let same = old.modules.iter().zip(&new.modules).take_while(|(old, new)| old == new).count();
    let file = |import: &ListedImport| match import.modules.get(same) {
        Some((_, file)) => file.to_string(),
        None => "no file".into(),
    };
    let message = format!(
        "this import leads to {}, but in the bundle it would lead to {}",
        file(old),
        file(new)
    );
    Problem::new(Code::Ambiguous, message)
        .help("give each file one name that no other has, or copy a larger folder without --bundle")
}

fn not_gathered() -> Problem {
    Problem::new(Code::Io, "this import was not there when foofreeze first read the file")
        .help("run again")
}

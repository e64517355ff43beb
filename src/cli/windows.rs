//! What a command line means on Windows, where no shell expands wildcards and `\` parts folders.

use std::path::{Path, PathBuf};

/// The files that a PATH with `*` or `?` matches. No Windows name can hold those two. A pattern
/// that matches nothing stays as it is, and the run reports it as a path that cannot be opened.
pub fn expand(path: &Path) -> Vec<PathBuf> {
    let pattern = dunce::simplified(path)
        .to_str()
        .filter(|text| text.strip_prefix(r"\\?\").unwrap_or(text).contains(['*', '?']));
    let options = glob::MatchOptions { case_sensitive: false, ..glob::MatchOptions::new() };
    // Brackets are ordinary letters there.
    let matches = pattern.and_then(|text| glob::glob_with(&text.replace('[', "[[]"), options).ok());
    let found = Vec::from_iter(
        matches
            .into_iter()
            .flatten()
            .map(|found| found.unwrap_or_else(|error| error.path().into())),
    );
    if found.is_empty() { vec![path.into()] } else { found }
}

/// A glob of `--exclude` or `--hide`, as `.gitignore` would have it.
pub fn with_slashes(glob: &str) -> String {
    glob.replace('\\', "/")
}

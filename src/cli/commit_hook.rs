//! A run inside a git commit hook. Some hook managers stage only the files that they passed, so a
//! commit would lack any other file that `--refresh` has written.

use crate::project::settings::{Input, Options};
use crate::project::tree::path;
use crate::report::Report;

/// The files that this run wrote without being given them, if it runs in a commit hook.
pub fn files_to_stage<'r>(report: &'r Report, options: &Options) -> Vec<&'r str> {
    let Options { input: Input::Paths(_), cwd, settings, .. } = options else {
        return Vec::new();
    };
    let writes_in_place = options.writes() && settings.out.is_none();
    if !(options.is_in_commit_hook && settings.refresh && writes_in_place) {
        return Vec::new();
    }
    let given = options.given_paths();
    // A new or a removed loader is in no list of staged files, whatever was given.
    let was_given = |file: &String| {
        !report.created.contains(file)
            && !report.removed.contains(file)
            && path::follow(cwd, file.as_bytes()).ancestors().any(|path| given.contains(path))
    };
    report.changed.iter().filter(|file| !was_given(file)).map(String::as_str).collect()
}

//! `half-frozen`: one process would take a file both through the hook and without it.
//!
//! The hook does not know what a load or an ordinary import has run. So it runs that file again, and
//! resets its state. A run that would bring this about writes nothing.

mod freeze;
mod pairs;
mod revert;
mod untouched;

use std::path::PathBuf;

pub use freeze::check as check_freeze;
pub use revert::check as check_revert;
pub use untouched::FilesAround;

use crate::project::tree::INIT;
use crate::report::{Code, ListedImport, Problem, Severity, TargetKind};

/// The way out for an import or a load in a file that the run does not take.
const TAKE_BOTH: &str = "run foofreeze on the whole project, or name this file as a PATH too";

/// The files that an import runs. One in a zip is a module or a package.
fn files_run_by(import: &ListedImport) -> Vec<PathBuf> {
    match (import.kind, &*import.target_files) {
        (TargetKind::Archive, [zip]) => {
            let member = zip.join(&import.name);
            vec![member.with_extension("py"), member.join(INIT)]
        }
        (_, files) => files.to_vec(),
    }
}

fn error(message: String, help: &str) -> Problem {
    Problem::new(Code::HalfFrozen, message).help(help)
}

fn warning(message: String, help: &str) -> Problem {
    error(message, help).severity(Severity::Warning)
}

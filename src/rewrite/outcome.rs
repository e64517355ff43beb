//! The result of rewriting some files: their report, and the loaders and zips still to be handled.

use std::path::PathBuf;

use super::untouched::Untouched;
use crate::report::{Additions, Diagnostic, Report};
use crate::shared_loader::LoaderNeeds;

#[derive(Default)]
pub struct Outcome {
    pub report: Report,
    /// The real paths of the archives that the imports read. Each is looked into in turn.
    pub imported_archives: Vec<PathBuf>,
    /// A use of the hook is left in place on purpose, so the requirement on it must stay.
    pub keeps_hook: bool,
    pub loaders: LoaderNeeds,
    /// The imports and loads that stay as they are: by a skip comment, or under `--refresh`.
    pub untouched: Untouched,
}

impl Outcome {
    pub fn absorb(&mut self, other: Self) {
        self.report.absorb(other.report);
        self.imported_archives.extend(other.imported_archives);
        self.keeps_hook |= other.keeps_hook;
        self.loaders.absorb(other.loaders);
        self.untouched.absorb(other.untouched);
    }

    /// For a file that stays as it was after all.
    pub fn forget_loaders(&mut self) {
        self.loaders = LoaderNeeds::default();
        self.report.added = Additions::default();
    }
}

impl From<Diagnostic> for Outcome {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { report: diagnostic.into(), ..Self::default() }
    }
}

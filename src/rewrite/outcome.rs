//! An outcome: the report on some files, and what they leave for the rest of the run to do.

use std::collections::BTreeSet;
use std::path::PathBuf;

use crate::report::Diagnostic;
use crate::report::Report;

#[derive(Default)]
pub struct Outcome {
    pub report: Report,
    /// The real paths of the archives that the imports read. Each is looked into in turn.
    pub imported_archives: Vec<PathBuf>,
    /// A use of the hook is left in place on purpose, so the requirement on it must stay.
    pub keeps_hook: bool,
    /// The shared loaders that the files fetch, once they are rewritten.
    pub loaders: BTreeSet<PathBuf>,
    /// The shared loaders that were met, or that some file no longer fetches.
    pub loaders_in_doubt: BTreeSet<PathBuf>,
}

impl Outcome {
    pub fn absorb(&mut self, other: Self) {
        self.report.absorb(other.report);
        self.imported_archives.extend(other.imported_archives);
        self.keeps_hook |= other.keeps_hook;
        self.loaders.extend(other.loaders);
        self.loaders_in_doubt.extend(other.loaders_in_doubt);
    }

    /// For a file that stays as it was after all.
    pub fn forget_loaders(&mut self) {
        self.loaders.clear();
        self.loaders_in_doubt.clear();
        self.report.pasted_loaders = 0;
    }
}

impl From<Diagnostic> for Outcome {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { report: diagnostic.into(), ..Self::default() }
    }
}

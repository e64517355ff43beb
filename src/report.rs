//! A report: what a run found and did, as values. The command line renders it.

use std::path::PathBuf;
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Place};
use crate::frozen::Request;
use crate::resolve::{Kind, Rule};

/// One imported name and what it resolves to. Paths are as reports show them.
pub struct Import {
    pub file: Arc<str>,
    pub place: Place,
    pub request: Request,
    pub kind: Kind,
    pub target: Option<Box<str>>,
    /// How the reference, or else the name, was found.
    pub rule: Option<Rule>,
    /// The reference's file.
    pub via: Option<Box<str>>,
    pub shadows: Box<[String]>,
    /// The name and the real file of each module that it loads.
    pub modules: Box<[(Box<str>, Box<str>)]>,
    /// The wheel that holds the importer. Names clash only within one.
    pub wheel: Option<Arc<str>>,
}

#[derive(Default)]
pub struct Report {
    /// How many files were taken.
    pub files: usize,
    /// The files that were, or would be, rewritten.
    pub changed: Vec<String>,
    pub imports: Vec<Import>,
    pub diagnostics: Vec<Diagnostic>,
    /// The real paths of the archives that the imports read.
    pub archives: Vec<PathBuf>,
    /// A skip comment leaves a use of the hook in place.
    pub skips: bool,
    /// A unified diff of the changes, if one was asked for and has not been handed on yet.
    pub diff: Vec<u8>,
    /// The rewritten text of standard input.
    pub output: Option<Vec<u8>>,
}

impl Report {
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub fn absorb(&mut self, other: Self) {
        self.files += other.files;
        self.changed.extend(other.changed);
        self.imports.extend(other.imports);
        self.diagnostics.extend(other.diagnostics);
        self.archives.extend(other.archives);
        self.skips |= other.skips;
        self.diff.extend(other.diff);
        self.output = other.output.or(self.output.take());
    }

    /// Puts everything in an order that does not depend on the threads.
    pub fn sort(&mut self) {
        self.changed.sort();
        self.imports
            .sort_by(|a, b| (&a.file, a.place.sort_key()).cmp(&(&b.file, b.place.sort_key())));
        self.diagnostics.sort_by(|a, b| a.sort_key().cmp(&b.sort_key()));
        self.diagnostics.dedup();
    }
}

impl From<Diagnostic> for Report {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostics: vec![diagnostic], ..Self::default() }
    }
}

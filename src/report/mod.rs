//! A report: what a run found and did, as values. The command line renders it.

mod clashes;
mod code;
mod diagnostic;
mod import;

use std::collections::{BTreeMap, BTreeSet};

pub use clashes::clashes;
pub use code::{Code, Severity};
pub use diagnostic::{Diagnostic, Problem, Weight};
pub use import::{ListedImport, SearchRule, TargetKind};

#[derive(Default)]
pub struct Report {
    /// How many files were taken.
    pub files: usize,
    /// The files that were, or would be, rewritten.
    pub changed: Vec<String>,
    /// Those among them that are new, and those that are gone: shared loaders.
    pub created: Vec<String>,
    pub removed: Vec<String>,
    pub added: Additions,
    /// An error has kept the run from writing files that have none themselves.
    pub is_withheld: bool,
    /// An error has left the `--out` folder neither old nor new.
    pub is_out_damaged: bool,
    /// The files outside the source that `--bundle` has put into the copy.
    pub bundled: Vec<String>,
    pub imports: Vec<ListedImport>,
    pub diagnostics: Vec<Diagnostic>,
    /// A unified diff of the changes, if one was asked for and has not been handed on yet.
    pub diff: Vec<u8>,
    /// The rewritten text of standard input.
    pub output: Option<Vec<u8>>,
}

/// What the changed files have gained, for the summary.
#[derive(Default)]
pub struct Additions {
    /// How many put each folder on `sys.path`.
    pub path_lines: BTreeMap<String, usize>,
    pub ordinary_imports: usize,
    /// The files whose names now have more than one step.
    pub renamed_modules: BTreeSet<Box<str>>,
}

impl Report {
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// A run leaves each of these as it is.
    pub fn files_with_errors(&self) -> BTreeSet<&str> {
        self.diagnostics.iter().filter(|it| it.is_error()).map(|error| &*error.file).collect()
    }

    /// The imports of one file. The report must be sorted.
    pub fn imports_of(&self, file: &str) -> &[ListedImport] {
        let from = &self.imports[self.imports.partition_point(|import| *import.file < *file)..];
        &from[..from.partition_point(|import| *import.file == *file)]
    }

    pub fn absorb(&mut self, other: Self) {
        self.files += other.files;
        self.changed.extend(other.changed);
        self.created.extend(other.created);
        self.removed.extend(other.removed);
        for (folder, count) in other.added.path_lines {
            *self.added.path_lines.entry(folder).or_default() += count;
        }
        self.added.ordinary_imports += other.added.ordinary_imports;
        self.added.renamed_modules.extend(other.added.renamed_modules);
        self.is_out_damaged |= other.is_out_damaged;
        self.bundled.extend(other.bundled);
        self.imports.extend(other.imports);
        self.diagnostics.extend(other.diagnostics);
        self.diff.extend(other.diff);
        self.output = other.output.or(self.output.take());
    }

    /// For files that are not written after all.
    pub fn forget_changes(&mut self) {
        self.changed.clear();
        self.created.clear();
        self.removed.clear();
        self.bundled.clear();
        self.added = Additions::default();
    }

    /// Puts everything in an order that does not depend on the threads.
    pub fn sort(&mut self) {
        self.changed.sort();
        self.bundled.sort();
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

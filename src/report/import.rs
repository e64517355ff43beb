//! An import, as reports list it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::diagnostic::{Diagnostic, Problem};
use crate::text::Place;

/// What an imported name turned out to be.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum TargetKind {
    Module,
    Package,
    Attribute,
    Archive,
    #[default]
    Missing,
}

/// The rule of the search that found a file.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum SearchRule {
    /// Found this many folders above the importer's.
    Up(usize),
    Down,
    /// A frozen load names it, and git has not checked it out.
    Kept,
}

/// One imported name and what it resolves to. A path that is a string is as reports show it.
pub struct ListedImport {
    pub file: Arc<str>,
    /// Where `file` lies in the tree.
    pub importer: Box<Path>,
    /// Where the files lie that it needs: the reference's, and the name's own.
    pub target_files: Box<[PathBuf]>,
    pub place: Place,
    /// The `a.Ref` of `from FooFinder.a.Ref import X`.
    pub reference: Option<String>,
    pub name: String,
    pub kind: TargetKind,
    pub target: Option<Box<str>>,
    /// How the reference, or else the name, was found.
    pub rule: Option<SearchRule>,
    /// The reference's file.
    pub via: Option<Box<str>>,
    pub shadows: Box<[String]>,
    /// The name and the real file of each module that it loads.
    pub modules: Box<[(Box<str>, Box<str>)]>,
    /// If it becomes an ordinary import, the dotted name of the module that this names.
    pub module: Option<Box<str>>,
    /// If it is a load whose path is out of date, "a/X.py to b/X.py".
    pub path_change: Option<Box<str>>,
    /// It is a load that the run leaves as it is.
    pub is_settled: bool,
    /// The wheel or sdist that holds the importer. Names clash only within one.
    pub distribution: Option<Arc<str>>,
}

impl ListedImport {
    /// Whether it is a load that stays one, with its old path or a new one.
    pub fn is_load(&self) -> bool {
        self.is_settled || self.path_change.is_some()
    }

    /// The name that the search around the importer is for: the reference's, if there is one.
    pub fn searched_name(&self) -> &str {
        let dotted = self.reference.as_ref().unwrap_or(&self.name);
        dotted.rsplit('.').next().unwrap_or(dotted)
    }

    /// For a load whose path is out of date, a sentence that says how.
    pub fn staleness(&self) -> Option<String> {
        let change = self.path_change.as_ref()?;
        Some(format!("the load of `{}` is stale: its path changes from {change}", self.name))
    }

    /// A problem, placed at this import.
    pub fn diagnostic(&self, problem: Problem) -> Diagnostic {
        Diagnostic { place: Some(self.place.clone()), ..problem.in_file(&*self.file) }
    }
}

//! An import, as reports list it.

use std::sync::Arc;

use super::diagnostic::{Diagnostic, Problem};
use crate::text::Place;

/// What an imported name turned out to be.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Kind {
    Module,
    Package,
    Attribute,
    Archive,
    #[default]
    Missing,
}

/// The rule of the search that found a file.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Rule {
    /// Found this many folders above the importer's.
    Up(usize),
    Down,
    /// A frozen load names it, and git has not checked it out.
    Kept,
}

/// One imported name and what it resolves to. Paths are as reports show them.
pub struct Import {
    pub file: Arc<str>,
    pub place: Place,
    /// The `a.Ref` of `from FooFinder.a.Ref import X`.
    pub reference: Option<String>,
    pub name: String,
    pub kind: Kind,
    pub target: Option<Box<str>>,
    /// How the reference, or else the name, was found.
    pub rule: Option<Rule>,
    /// The reference's file.
    pub via: Option<Box<str>>,
    pub shadows: Box<[String]>,
    /// The name and the real file of each module that it loads.
    pub modules: Box<[(Box<str>, Box<str>)]>,
    /// If it becomes an ordinary import, the dotted name and the file of each module that this runs.
    pub ordinary: Box<[(Box<str>, Box<str>)]>,
    /// The wheel or sdist that holds the importer. Names clash only within one.
    pub distribution: Option<Arc<str>>,
}

impl Import {
    /// A problem, placed at this import.
    pub fn diagnostic(&self, problem: Problem) -> Diagnostic {
        Diagnostic { place: Some(self.place.clone()), ..problem.in_file(&*self.file) }
    }

    /// The dotted name of the target, if the import becomes an ordinary one.
    pub fn module(&self) -> Option<&str> {
        self.ordinary.last().map(|(name, _)| &**name)
    }
}

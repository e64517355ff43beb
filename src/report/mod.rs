//! A report: what a run found and did, as values. The command line renders it.

mod clashes;

use std::sync::Arc;

pub use clashes::clashes;

use crate::diagnostic::Diagnostic;
use crate::frozen::Request;
use crate::resolve::{Kind, Match, MatchKind, Resolution, Resolver, Rule};
use crate::text::Place;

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
    /// A unified diff of the changes, if one was asked for and has not been handed on yet.
    pub diff: Vec<u8>,
    /// The rewritten text of standard input.
    pub output: Option<Vec<u8>>,
}

impl Report {
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub fn add_import(
        &mut self,
        file: &Arc<str>,
        place: Place,
        request: &Request,
        resolution: &Resolution,
        resolver: &Resolver,
    ) {
        let show = |found: &Match| resolver.scope.show(&found.file).into();
        let real = |found: &Match| resolver.scope.show(&resolver.real(found));
        let reference = resolution.reference.as_ref();
        let mut modules = Vec::new();
        if let Some((module, name)) = reference.zip(request.reference_name())
            && module.kind != MatchKind::Archive
        {
            modules.push((name.into(), real(module).into()));
        }
        let own = resolution.target().and_then(|target| match resolution.kind {
            Kind::Attribute => None,
            Kind::Archive => Some(format!("{}/{}", real(target), request.name)),
            _ => Some(real(target)),
        });
        modules.extend(own.map(|file| (request.name.as_str().into(), file.into())));
        self.imports.push(Import {
            file: file.clone(),
            place,
            request: request.clone(),
            kind: resolution.kind,
            target: resolution.target().map(show),
            rule: reference.or(resolution.file.as_ref()).map(|found| found.rule),
            via: reference.map(show),
            shadows: resolution.shadows.iter().map(|file| resolver.scope.show(file)).collect(),
            modules: modules.into(),
            wheel: None,
        });
    }

    pub fn absorb(&mut self, other: Self) {
        self.files += other.files;
        self.changed.extend(other.changed);
        self.imports.extend(other.imports);
        self.diagnostics.extend(other.diagnostics);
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

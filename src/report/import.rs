//! An import, as reports list it.

use std::path::PathBuf;
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Problem};
use crate::frozen::Request;
use crate::resolve::{Kind, Match, MatchKind, Plain, Resolution, Resolver, Rule};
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
    /// If it becomes an ordinary import, the dotted name and the file of each module that this runs.
    pub ordinary: Box<[(Box<str>, Box<str>)]>,
    /// The wheel that holds the importer. Names clash only within one.
    pub wheel: Option<Arc<str>>,
}

impl Import {
    pub fn new(
        file: &Arc<str>,
        place: Place,
        request: &Request,
        resolution: &Resolution,
        resolver: &Resolver,
    ) -> Self {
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
        Self {
            file: file.clone(),
            place,
            request: request.clone(),
            kind: resolution.kind,
            target: resolution.target().map(show),
            rule: reference.or(resolution.file.as_ref()).map(|found| found.rule),
            via: reference.map(show),
            shadows: resolution.shadows.iter().map(|file| resolver.scope.show(file)).collect(),
            modules: modules.into(),
            ordinary: Box::default(),
            wheel: None,
        }
    }

    pub fn with_ordinary(self, plain: Option<&Plain>, resolver: &Resolver) -> Self {
        let shown = |(name, file): &(String, PathBuf)| {
            (name.as_str().into(), resolver.scope.show(file).into())
        };
        Self {
            ordinary: plain.iter().flat_map(|plain| &plain.modules).map(shown).collect(),
            ..self
        }
    }

    /// A problem, placed at this import.
    pub fn diagnostic(&self, problem: Problem) -> Diagnostic {
        Diagnostic { place: Some(self.place.clone()), ..problem.in_file(&*self.file) }
    }

    /// The dotted name of the target, if the import becomes an ordinary one.
    pub fn module(&self) -> Option<&str> {
        self.ordinary.last().map(|(name, _)| &**name)
    }
}

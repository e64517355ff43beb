//! An imported name and its resolution, as a report lists them.

use super::input::SourceFile;
use crate::format::Request;
use crate::report::{ListedImport, TargetKind};
use crate::resolve::{Match, MatchKind, Resolution, Resolver};
use crate::text::Place;

impl ListedImport {
    pub fn new(
        source: &SourceFile,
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
            TargetKind::Attribute => None,
            TargetKind::Archive => Some(format!("{}/{}", real(target), request.name)),
            _ => Some(real(target)),
        });
        modules.extend(own.map(|file| (request.name.as_str().into(), file.into())));
        let own_file =
            if resolution.kind == TargetKind::Attribute { &None } else { &resolution.file };
        Self {
            file: source.file.clone(),
            importer: source.path.into(),
            target_files: reference.into_iter().chain(own_file).map(|it| it.file.clone()).collect(),
            place,
            reference: request.reference.clone(),
            name: request.name.clone(),
            kind: resolution.kind,
            target: resolution.target().map(show),
            rule: reference.or(resolution.file.as_ref()).map(|found| found.rule),
            via: reference.map(show),
            shadows: resolution.shadows.iter().map(|file| resolver.scope.show(file)).collect(),
            modules: modules.into(),
            module: None,
            path_change: None,
            is_settled: false,
            distribution: None,
        }
    }
}

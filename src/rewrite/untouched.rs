//! The imports and loads that a run does not rewrite, and the files that they lead to.

use super::input::SourceFile;
use crate::report::{Diagnostic, ListedImport};
use crate::resolve::Resolver;
use crate::source::decode::{Document, Unit};
use crate::source::find::{AskedName, Scanned, is_hook};
use crate::text::PlaceFinder;

#[derive(Default)]
pub struct Untouched {
    pub imports: Vec<ListedImport>,
    /// For each file or notebook cell that may hold more, why it cannot be read.
    pub unreadable: Vec<Diagnostic>,
}

impl Untouched {
    /// All that a file holds which is not in the run.
    pub fn in_file(bytes: &[u8], source: &SourceFile, resolver: &Resolver) -> Self {
        let mut all = Self::default();
        if is_hook(source.path) {
            return all;
        }
        let document = match Document::decode(bytes, source.format, &source.file) {
            Ok(document) => document,
            Err(diagnostic) => return Self::from(*diagnostic),
        };
        for unit in &document.units {
            match Scanned::of(unit) {
                Ok(it) => all.imports.extend(list(source, resolver, unit, it.found.asked())),
                Err(problem) => all.unreadable.push(problem.in_file(&*source.file)),
            }
        }
        all
    }

    pub fn absorb(&mut self, other: Self) {
        self.imports.extend(other.imports);
        self.unreadable.extend(other.unreadable);
    }
}

impl From<Diagnostic> for Untouched {
    fn from(unreadable: Diagnostic) -> Self {
        Self { imports: Vec::new(), unreadable: vec![unreadable] }
    }
}

pub(super) fn list<'a>(
    source: &SourceFile,
    resolver: &Resolver,
    unit: &Unit,
    asked: impl Iterator<Item = AskedName<'a>>,
) -> Vec<ListedImport> {
    let mut asked = Vec::from_iter(asked);
    // Places are quick to find only in the order of the text.
    asked.sort_by_key(|asked| asked.name.span.start);
    let mut places = PlaceFinder::new(&unit.text);
    let listed = |asked: AskedName| {
        let resolution = resolver.resolve_untouched(
            &source.importer,
            asked.name,
            asked.load.map(|load| &load.answer),
        );
        let place = unit.locate(places.of(asked.name.span.clone()));
        let import = ListedImport::new(source, place, &asked.name.request, &resolution, resolver);
        ListedImport { is_settled: asked.load.is_some(), ..import }
    };
    asked.into_iter().map(listed).collect()
}

//! The imports and loads that a run does not rewrite, and the files that they lead to.

use super::input::SourceFile;
use crate::report::ListedImport;
use crate::resolve::Resolver;
use crate::source::decode::{Document, Unit};
use crate::source::find::{AskedName, Scanned, is_hook};
use crate::text::PlaceFinder;

/// Those of a file that is not in the run. Its errors are for a run that takes it to report.
pub fn untouched_file(bytes: &[u8], source: &SourceFile, resolver: &Resolver) -> Vec<ListedImport> {
    let mut imports = Vec::new();
    if !is_hook(source.path)
        && let Ok(document) = Document::decode(bytes, source.format, &source.file)
    {
        for unit in &document.units {
            let Scanned { found, .. } = Scanned::of(unit).unwrap_or(Scanned::nothing());
            imports.extend(list(source, resolver, unit, found.asked()));
        }
    }
    imports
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
        let resolution = resolver.resolve_untouched(&source.importer, &asked);
        let place = unit.locate(places.of(asked.name.span.clone()));
        let import =
            ListedImport::new(&source.file, place, &asked.name.request, &resolution, resolver);
        ListedImport { is_settled: asked.load.is_some(), ..import }
    };
    asked.into_iter().map(listed).collect()
}

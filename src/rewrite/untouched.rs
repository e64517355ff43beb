//! The imports and loads that a run does not rewrite, and the files that they lead to.

use std::path::{Path, PathBuf};

use super::input::SourceFile;
use crate::report::{Diagnostic, ListedImport};
use crate::resolve::Resolver;
use crate::source::decode::{Document, Unit};
use crate::source::find::{AskedName, Scanned, is_hook, settle_module_uses};
use crate::text::PlaceFinder;

#[derive(Default)]
pub struct Untouched {
    pub imports: Vec<UntouchedImport>,
    /// The files whose uses of the hook cannot all be made out.
    pub unreadable: Vec<UnreadableFile>,
}

pub struct UntouchedImport {
    /// It is a load if it `is_settled`, and else a FooFinder import.
    pub listed: ListedImport,
    /// A skip comment or an exclusion keeps it, so the user wants it to stay.
    pub is_kept: bool,
}

pub struct UnreadableFile {
    pub path: PathBuf,
    pub cause: Diagnostic,
    pub is_kept: bool,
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
            Err(diagnostic) => return Self::unreadable(source.path, *diagnostic),
        };
        let mut scanned = Vec::new();
        let mut causes = Vec::new();
        for unit in &document.units {
            scanned.push(
                Scanned::of(unit).map_err(|problem| causes.push(problem)).unwrap_or_default(),
            );
        }
        settle_module_uses(&mut scanned);
        for (unit, Scanned { found, .. }) in document.units.iter().zip(&scanned) {
            all.imports.extend(list(source, resolver, unit, found.asked()));
            // A star import or a use of the module object may run any file too.
            causes.extend(found.unsupported.first().cloned());
        }
        if let Some(cause) = causes.into_iter().next() {
            all.absorb(Self::unreadable(source.path, cause.in_file(&*source.file)));
        }
        all
    }

    pub fn unreadable(path: &Path, cause: Diagnostic) -> Self {
        let file = UnreadableFile { path: path.into(), cause, is_kept: false };
        Self { imports: Vec::new(), unreadable: vec![file] }
    }

    /// For the imports of a file that is excluded.
    pub fn kept(mut self) -> Self {
        self.imports.iter_mut().for_each(|import| import.is_kept = true);
        self.unreadable.iter_mut().for_each(|file| file.is_kept = true);
        self
    }

    pub fn hook_imports(&self) -> impl Iterator<Item = &UntouchedImport> {
        self.imports.iter().filter(|import| !import.listed.is_settled)
    }

    pub fn loads(&self) -> impl Iterator<Item = &UntouchedImport> {
        self.imports.iter().filter(|import| import.listed.is_settled)
    }

    pub fn absorb(&mut self, other: Self) {
        self.imports.extend(other.imports);
        self.unreadable.extend(other.unreadable);
    }
}

pub(super) fn list<'a>(
    source: &SourceFile,
    resolver: &Resolver,
    unit: &Unit,
    asked: impl Iterator<Item = AskedName<'a>>,
) -> Vec<UntouchedImport> {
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
        let listed = ListedImport { is_settled: asked.load.is_some(), ..import };
        UntouchedImport { listed, is_kept: asked.is_skipped }
    };
    asked.into_iter().map(listed).collect()
}

//! Reading one file of the program, and resolving its FooFinder imports.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::module::FileKind;
use crate::archive::{Archive, Zip};
use crate::plain::code::{Code, Reader, Search, Source};
use crate::project::tree::{Folder, path};
use crate::report::{Code as ProblemCode, Kind, Problem, Rule};
use crate::resolve::{Importer, Match, MatchKind, Resolution, Resolver};
use crate::source::decode::{Document, Format};
use crate::source::find::{Name, Scanned, is_guarded, settle_module_uses};

/// A file that the program starts from.
pub struct ProgramFile<'a> {
    pub path: PathBuf,
    pub format: Format,
    /// This run takes it.
    pub is_in_run: bool,
    /// Not even a run on the whole project would take it.
    pub is_excluded: bool,
    /// Its bytes, if they are not those in the tree.
    pub piped: Option<&'a [u8]>,
}

impl ProgramFile<'_> {
    pub fn in_run(path: PathBuf, format: Format) -> Self {
        Self { path, format, is_in_run: true, is_excluded: false, piped: None }
    }
}

pub struct ReadFile {
    pub code: Code,
    /// Where its searches start.
    pub folder: Arc<Folder>,
    /// One for each of the code's FooFinder imports and loads.
    pub resolutions: Vec<Resolution>,
    pub kind: FileKind,
    /// It has an error, so no run rewrites it.
    pub has_errors: bool,
    /// Its encoding can spell every name.
    pub is_unicode: bool,
    /// It is run cell by cell, though it may be kept as a script.
    pub is_notebook: bool,
}

impl ReadFile {
    pub fn from_tree(
        resolver: &Resolver,
        file: &Path,
        format: Format,
        piped: Option<&[u8]>,
    ) -> Self {
        let folder = resolver.tree().holder(file);
        let bytes = match piped {
            Some(bytes) => Some(bytes.to_vec()),
            None => resolver.tree().read(file, format).ok(),
        };
        let mut read = Self::new(resolver, &Importer::in_folder(&folder), bytes.as_deref(), format);
        if read.kind == FileKind::Module && file.extension().is_none_or(|ending| ending != "py") {
            read.kind = FileKind::Script;
        }
        read
    }

    /// The members of an imported zip that load other files. Their loads always stay.
    pub fn from_zip(resolver: &Resolver, file: &Path) -> Vec<(PathBuf, Self)> {
        // A zip that cannot be read is an error of its importer.
        let Ok(mut zip) = Zip::open(|| resolver.tree().storage.open(file)) else {
            return Vec::new();
        };
        let (folder, mut members) = (resolver.tree().holder(file), Vec::new());
        for member in zip.members().to_vec().iter().filter(|member| member.name.ends_with(".py")) {
            let Ok(bytes) = zip.read(member, Format::Script) else { continue };
            let path = file.join(&member.name);
            let importer = Importer::in_zip(&folder, &path);
            let read = Self::new(resolver, &importer, Some(&bytes), Format::Script);
            members.push((path, Self { kind: FileKind::ZipMember, ..read }));
        }
        members
    }

    /// `None` stands for a file that cannot be read.
    fn new(resolver: &Resolver, importer: &Importer, bytes: Option<&[u8]>, format: Format) -> Self {
        let mut read = Self {
            code: Code::unreadable(),
            folder: importer.folder.clone(),
            resolutions: Vec::new(),
            kind: if format == Format::Notebook { FileKind::Notebook } else { FileKind::Module },
            has_errors: true,
            is_unicode: true,
            is_notebook: false,
        };
        let document = bytes.and_then(|bytes| Document::decode(bytes, format, "").ok());
        let Some(document) = document else { return read };
        let scanned: Vec<Result<Scanned, Problem>> =
            document.units.iter().map(Scanned::of).collect();
        let mut is_broken = scanned.iter().any(Result::is_err);
        let mut units: Vec<Scanned> =
            scanned.into_iter().map(|unit| unit.unwrap_or_else(|_| Scanned::nothing())).collect();
        settle_module_uses(&mut units);
        let mut reader = Reader::default();
        read.has_errors = false;
        for (number, (unit, Scanned { found, .. })) in document.units.iter().zip(&units).enumerate()
        {
            let is_read = reader.read_unit(number, unit, found).is_ok();
            // A cell that only IPython can read does not stop the others.
            is_broken |= !is_read && (format == Format::Script || found.must_parse());
            read.has_errors |= !(found.unsupported.is_empty() && found.unreadable.is_empty());
        }
        read.code = reader.finish();
        read.code.may_raise |= is_broken;
        read.code.has_effects |= is_broken;
        read.is_unicode = document.is_unicode();
        read.is_notebook = document.is_notebook;
        for import in &read.code.imports {
            let Source::Search(search) = &import.source else { continue };
            let resolution = resolve(resolver, importer, search, &units);
            read.has_errors |=
                search.key.is_some() && resolution.problems.iter().any(Problem::is_error);
            read.resolutions.push(resolution);
        }
        read.has_errors |= is_broken;
        read
    }
}

/// Resolves a name as the rewrite will.
fn resolve(
    resolver: &Resolver,
    importer: &Importer,
    search: &Search,
    units: &[Scanned],
) -> Resolution {
    let Some(key) = search.key else { return resolve_skipped(resolver, importer, search) };
    let Scanned { found, outline, .. } = &units[key.unit];
    let Some((site, name, load)) = found.name_at(key.offset) else { return Resolution::default() };
    let mut resolution = resolver
        .resolve(importer, name, load.map(|load| &load.answer), || is_guarded(outline, site.line));
    // Whether a zip is repacked depends on the paths that were named, and the decisions must not.
    resolution.problems.retain(|problem| problem.code != ProblemCode::NeedsHook);
    resolution
}

/// A pinned load keeps its paths, and the hook searches as foofreeze does.
fn resolve_skipped(resolver: &Resolver, importer: &Importer, search: &Search) -> Resolution {
    let [reference, file] = &search.pinned_paths[..] else {
        let name =
            Name { request: search.request.clone(), span: 0..0, reference_span: 0..0, bound: None };
        return resolver.resolve(importer, &name, None, || true);
    };
    let pinned = |way: &[u8]| {
        let file = path::follow(importer.base, way);
        let kind =
            if way.ends_with(b".zip") { MatchKind::Archive } else { MatchKind::of_source(&file) };
        (!way.is_empty()).then_some(Match { file, kind, rule: Rule::Kept, linked: true })
    };
    Resolution {
        kind: Kind::Module,
        reference: pinned(reference),
        file: pinned(file),
        ..Resolution::default()
    }
}

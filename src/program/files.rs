//! Reading one file of the program, and resolving its FooFinder imports.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::module::{FileKind, Module};
use crate::archive::{Archive, Zip};
use crate::program::code::{Import, ModuleCode, Reader, SearchResult, Source};
use crate::program::dotted_name::bare_name;
use crate::project::tree::{Folder, INIT};
use crate::report::Code;
use crate::resolve::{Importer, Match, Resolver};
use crate::source::decode::{Document, Format, mentions};
use crate::source::find::{BindingsReader, Guard, Scanned, settle_module_uses};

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

    /// A file that only an import leads to, such as one that git ignores.
    pub(super) fn imported(path: PathBuf) -> Self {
        Self { path, format: Format::Script, is_in_run: false, is_excluded: true, piped: None }
    }

    /// Its module, with no links yet, and with its searches still to be done.
    pub(super) fn read(&self, resolver: &Resolver) -> Module {
        let folder = resolver.tree().holder(&self.path);
        let bytes = match self.piped {
            Some(bytes) => Some(bytes.into()),
            None => resolver.tree().read(&self.path, self.format).ok(),
        };
        let mut module = read(resolver, &folder, &self.path, bytes.as_deref(), self.format);
        if self.path.extension().is_none_or(|ending| ending != "py") {
            module.kind = FileKind::Unimportable;
        }
        module.is_rewritable &= !self.is_excluded && module.settings.plain;
        module.is_in_run = self.is_in_run;
        module
    }
}

/// The members of a zip. Bytecode stands for a source that cannot be read.
pub(super) fn read_zip(resolver: &Resolver, file: &Path) -> Vec<Module> {
    // A zip that cannot be read is an error of its importer.
    let Ok(mut zip) = Zip::open(|| resolver.tree().storage.open(file)) else { return Vec::new() };
    let (folder, mut modules) = (resolver.tree().holder(file), Vec::new());
    let mut members = zip.members().to_vec();
    members.retain(|member| member.name.ends_with(".py") || member.name.ends_with(".pyc"));
    members.sort_by(|a, b| a.name.cmp(&b.name));
    members.dedup_by(|later, earlier| later.name.trim_end_matches('c') == earlier.name);
    for member in &members {
        let path = file.join(member.name.trim_end_matches('c'));
        let is_source = member.name.ends_with(".py");
        let bytes = is_source.then(|| zip.read(member, Format::Script).ok()).flatten();
        let module = read(resolver, &folder, &path, bytes.as_deref(), Format::Script);
        modules.push(Module { kind: FileKind::ZipMember, is_rewritable: false, ..module });
    }
    modules
}

/// `None` stands for a file that cannot be read.
fn read(
    resolver: &Resolver,
    folder: &Arc<Folder>,
    path: &Path,
    bytes: Option<&[u8]>,
    format: Format,
) -> Module {
    let mut module = Module {
        path: path.into(),
        folder: folder.clone(),
        settings: resolver.scope.settings(folder),
        kind: FileKind::Module,
        code: ModuleCode::unreadable(),
        links: Vec::new(),
        outermost: Default::default(),
        packages: Vec::new(),
        starts: Default::default(),
        processes: Default::default(),
        is_rewritable: false,
        is_in_run: false,
        needs_hook: false,
        keeps_hook: false,
        is_unicode: true,
        is_notebook: false,
    };
    let document = bytes.and_then(|bytes| Document::decode(bytes, format, "").ok());
    let Some(document) = document else { return module };
    let scanned = Vec::from_iter(document.units.iter().map(Scanned::of));
    let mut is_broken = scanned.iter().any(Result::is_err);
    let mut units = Vec::from_iter(scanned.into_iter().map(Result::unwrap_or_default));
    settle_module_uses(&mut units);

    let mut reader = Reader::new(path);
    let mut bindings = BindingsReader::new(&bare_name(path), path.ends_with(INIT));
    let mut has_errors = false;
    for (number, (unit, Scanned { found, .. })) in document.units.iter().zip(&units).enumerate() {
        let is_read = reader.read_unit(number, unit, found, &mut bindings).is_ok();
        // A cell that only IPython can read does not stop the others.
        is_broken |= !is_read && (format == Format::Script || found.must_parse());
        module.needs_hook |= found.needs_hook();
        module.keeps_hook |= found.skips;
        has_errors |= !(found.unsupported.is_empty() && found.unreadable.is_empty());
    }
    module.needs_hook |= is_broken && bytes.is_some_and(mentions);
    module.code = reader.finish();
    module.code.may_raise |= is_broken;
    module.code.does_more_than_define |= is_broken;
    if !is_broken && let Some(bytes) = bytes {
        resolver.remember_bindings(path, bytes, bindings.finish());
    }
    module.is_rewritable = !(is_broken || has_errors);
    module.is_unicode = document.is_unicode();
    module.is_notebook = document.is_notebook;
    module
}

/// Resolves each name of a module as the rewrite will. The hook searches in the same way.
pub(super) fn search_all(resolver: &Resolver, module: &mut Module) {
    let importer = &match module.kind {
        FileKind::ZipMember => Importer::in_zip(&module.folder, &module.path),
        _ => Importer::in_folder(&module.folder),
    };
    for Import { source, guard, .. } in &mut module.code.imports {
        let Source::Search(search) = source else { continue };
        let (name, old) = (&search.name, search.old.as_ref());
        let resolution = match search.key {
            None => resolver.resolve_untouched(importer, name, old),
            Some(_) => resolver.resolve(importer, name, old, || *guard != Guard::None),
        };
        // Whether a zip is repacked depends on the paths that were named, and the decisions must not.
        let has_error =
            resolution.problems.iter().any(|it| it.is_error() && it.code != Code::NeedsHook);
        module.is_rewritable &= search.key.is_none() || !has_error;
        let mut matches = resolution.reference.iter().chain(&resolution.file);
        let renames = |found: &&Match| bare_name(&found.file) != bare_name(&resolver.real(found));
        search.result = SearchResult {
            kind: resolution.kind,
            reference: resolution.reference.as_ref().map(|found| resolver.real(found)),
            file: resolution.file.as_ref().map(|found| resolver.real(found)),
            renaming_link: matches.find(renames).map(|found| resolver.scope.show(&found.file)),
        };
    }
}

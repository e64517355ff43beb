//! Reading one file of the program, and resolving its FooFinder imports.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::code::{Details, Import, Reader, SearchResult, Source};
use super::dotted_name::bare_name;
use super::module::{FileKind, Module};
use crate::archive::{Archive, Zip};
use crate::project::tree::{Folder, INIT, Tree};
use crate::report::Code;
use crate::resolve::{Importer, Match, Resolver};
use crate::source::decode::{Document, Format, mentions};
use crate::source::find::{Bindings, Guard, Scanned, settle_module_uses};
use crate::syntax;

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
        let piped = self.piped.map(Vec::from);
        let mut module = Module::read(resolver, &folder, &self.path, piped, self.format);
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
    let Ok(zip) = Zip::open(|| resolver.tree().storage.open(file)) else { return Vec::new() };
    let (folder, mut modules) = (resolver.tree().holder(file), Vec::new());
    let mut members = zip.members().to_vec();
    members.retain(|member| member.name.ends_with(".py") || member.name.ends_with(".pyc"));
    members.sort_by(|a, b| a.name.cmp(&b.name));
    members.dedup_by(|later, earlier| later.name.trim_end_matches('c') == earlier.name);
    for member in &members {
        let path = file.join(member.name.trim_end_matches('c'));
        let is_source = member.name.ends_with(".py");
        let bytes = is_source.then(|| zip.read(member, Format::Script).ok()).flatten();
        let module = Module::read(resolver, &folder, &path, bytes, Format::Script);
        modules.push(Module { kind: FileKind::ZipMember, is_rewritable: false, ..module });
    }
    modules
}

impl Module {
    fn read(
        resolver: &Resolver,
        folder: &Arc<Folder>,
        path: &Path,
        own_bytes: Option<Vec<u8>>,
        format: Format,
    ) -> Self {
        let mut module = Self {
            path: path.into(),
            folder: folder.clone(),
            settings: resolver.scope.settings(folder),
            kind: FileKind::Module,
            format,
            own_bytes: None,
            code: Default::default(),
            details: Default::default(),
            links: Vec::new(),
            unit: Default::default(),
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
        if let Some(bytes) = bytes(resolver.tree(), path, &own_bytes, format)
            && let Ok(document) = Document::decode(&bytes, format, "")
        {
            module.read_code(&document, mentions(&bytes));
            // The resolver would read the file in the tree.
            if own_bytes.is_some() {
                let texts = document.units.iter().map(|unit| (&*unit.text, unit.dialect()));
                let bindings = Bindings::of(texts, &bare_name(path), path.ends_with(INIT));
                resolver.remember_bindings(path, &bytes, bindings);
            }
        }
        Self { own_bytes, ..module }
    }

    fn read_code(&mut self, document: &Document, mentions_hook: bool) {
        let scanned = Vec::from_iter(document.units.iter().map(Scanned::of));
        let mut is_broken = scanned.iter().any(Result::is_err);
        let mut cells = Vec::from_iter(scanned.into_iter().map(Result::unwrap_or_default));
        settle_module_uses(&mut cells);

        let (mut reader, mut has_errors) = (Reader::new(&self.path), false);
        for (cell, (unit, scanned)) in document.units.iter().zip(&cells).enumerate() {
            let found = &scanned.found;
            let is_read = scanned.whole_outline().is_some_and(|outline| {
                reader.read_cell(cell, unit, outline, found).is_ok()
                    && (!found.must_parse() || syntax::check(outline).is_ok())
            });
            // A cell that only IPython can read does not stop the others.
            is_broken |= !is_read && (self.format == Format::Script || found.must_parse());
            self.needs_hook |= found.needs_hook();
            self.keeps_hook |= found.skips;
            has_errors |= !(found.unsupported.is_empty() && found.unreadable.is_empty());
        }
        self.code = reader.finish();
        self.needs_hook |= is_broken && mentions_hook;
        self.is_rewritable = !(is_broken || has_errors);
        self.is_unicode = document.is_unicode();
        self.is_notebook = document.is_notebook;
    }

    /// The first call reads the file again, and parses all of it.
    pub fn details(&self, tree: &Tree) -> &Details {
        self.details.get_or_init(|| {
            let bytes = bytes(tree, &self.path, &self.own_bytes, self.format);
            let document = bytes.as_ref().and_then(|it| Document::decode(it, self.format, "").ok());
            Details::of(document.as_ref()).into()
        })
    }

    /// Whether one of some names may follow a dot or a quote in its text. If none does, its
    /// [`Self::details`] have no such attribute or string, and need not be read.
    pub fn may_spell(&self, tree: &Tree, names: &FxHashSet<&str>) -> bool {
        let bytes = bytes(tree, &self.path, &self.own_bytes, self.format).unwrap_or_default();
        let is_letter =
            |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_' || !byte.is_ascii();
        memchr::memchr3_iter(b'.', b'"', b'\'', &bytes).any(|at| {
            let rest = bytes[at + 1..].trim_ascii_start();
            let word = &rest[..rest.iter().take_while(is_letter).count()];
            // A word that is not UTF-8 may be any name in another encoding.
            str::from_utf8(word).map_or(true, |word| names.contains(word))
        })
    }
}

fn bytes<'b>(
    tree: &Tree,
    path: &Path,
    own: &'b Option<Vec<u8>>,
    format: Format,
) -> Option<Cow<'b, [u8]>> {
    own.as_deref().map(Cow::from).or_else(|| tree.read(path, format).ok().map(Cow::from))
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

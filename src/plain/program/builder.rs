//! Building the import graph: the given files, and then every file that their imports lead to.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::files::{ProgramFile, ReadFile};
use super::module::{FileKind, Found, Link, Module, ModuleId, Value};
use crate::plain::code::{Import, Source};
use crate::plain::names::bare_name;
use crate::plain::path_finder::{self, Step};
use crate::plain::sys_path::{self, ImportFolders, Starts};
use crate::project::tree::INIT;
use crate::report::Kind;
use crate::resolve::{Match, MatchKind, Resolution, Resolver};
use crate::source::decode::Format;

pub struct Builder<'a> {
    resolver: &'a Resolver<'a>,
    /// The folders of the given files.
    sources: BTreeSet<PathBuf>,
    /// By the root and the `src` of the settings that they follow from.
    import_folders: FxHashMap<(PathBuf, Vec<PathBuf>), Arc<ImportFolders>>,
    /// Each file that has an id, in the order of the ids. Those past `modules` are yet to be read.
    paths: Vec<PathBuf>,
    ids: FxHashMap<PathBuf, ModuleId>,
    /// The members of each imported zip, which are read with it.
    zips: FxHashMap<PathBuf, Vec<ModuleId>>,
    members: FxHashMap<ModuleId, ReadFile>,
    modules: Vec<Module>,
}

impl<'a> Builder<'a> {
    /// `files` are sorted by path, and each is there once.
    pub fn build(
        resolver: &'a Resolver<'a>,
        files: &[ProgramFile],
    ) -> (Vec<Module>, FxHashMap<PathBuf, ModuleId>) {
        let sources = files.iter().filter_map(|file| Some(file.path.parent()?.into())).collect();
        let (import_folders, paths, ids, zips, members, modules) = Default::default();
        let mut builder =
            Self { resolver, sources, import_folders, paths, ids, zips, members, modules };
        files.iter().for_each(|file| _ = builder.id(&file.path));
        while builder.modules.len() < builder.paths.len() {
            let unread = Vec::from_iter(builder.modules.len()..builder.paths.len());
            let read = |&id: &ModuleId| {
                let (format, piped) =
                    files.get(id).map_or((Format::Script, None), |file| (file.format, file.piped));
                let is_member = builder.members.contains_key(&id);
                (!is_member)
                    .then(|| ReadFile::from_tree(resolver, &builder.paths[id], format, piped))
            };
            let all: Vec<Option<ReadFile>> = unread.par_iter().with_max_len(16).map(read).collect();
            for (id, read) in unread.into_iter().zip(all) {
                if let Some(read) = read.or_else(|| builder.members.remove(&id)) {
                    builder.add(id, read, files.get(id));
                }
            }
        }
        sys_path::find_starts(&mut builder.modules);
        (builder.modules, builder.ids)
    }

    fn id(&mut self, file: &Path) -> ModuleId {
        *self.ids.entry(file.into()).or_insert_with(|| {
            self.paths.push(file.into());
            self.paths.len() - 1
        })
    }

    /// The id of the real file behind a path. A path that has an id is real already.
    fn id_of_real(&mut self, file: &Path) -> ModuleId {
        self.ids.get(file).copied().unwrap_or_else(|| self.id(&self.resolver.tree().real(file)))
    }

    fn add(&mut self, id: ModuleId, read: ReadFile, given: Option<&ProgramFile>) {
        let (tree, path) = (self.resolver.tree(), self.paths[id].clone());
        let settings = self.resolver.scope.settings(&read.folder);
        let key = (settings.import_root.clone(), settings.src.clone());
        let discover = || Arc::new(ImportFolders::new(tree, &settings, &self.sources));
        let import_folders = self.import_folders.entry(key).or_insert_with(discover).clone();
        let (mut name, mut is_on_path) = (None, false);
        if read.kind == FileKind::Module {
            name = import_folders.name_of(&path);
            is_on_path = name.is_some();
            name = name.or_else(|| import_folders.name_in_package(tree, &path));
        }
        let mut packages = Vec::new();
        for name in name.iter() {
            let folders = (1..name.steps.len()).map(|count| tree.folder(&name.path_after(count)));
            let with_init = folders.filter(|folder| folder.get(INIT).is_some());
            packages.extend(with_init.map(|package| self.id(&package.join(INIT))));
        }
        let is_taken = given.is_some_and(|file| !file.is_excluded);
        let mut module = Module {
            path,
            folder: read.folder,
            has_relative_import: read.code.imports.iter().any(Import::is_relative),
            code: read.code,
            links: Vec::new(),
            import_folders,
            name,
            is_on_path,
            packages,
            kind: read.kind,
            starts: Starts::default(),
            is_rewritable: is_taken && settings.plain && !read.has_errors,
            is_in_run: given.is_some_and(|file| file.is_in_run),
            is_unicode: read.is_unicode,
            is_notebook: read.is_notebook,
        };
        let mut resolutions = read.resolutions.iter();
        for import in &module.code.imports {
            module.links.push(match &import.source {
                Source::Search(_) => {
                    resolutions.next().map(|it| self.link_search(it)).unwrap_or_default()
                }
                Source::From { level: level @ 1.., .. } => {
                    self.link_relative(&module, import, *level)
                }
                _ => self.link_absolute(&module, import),
            });
        }
        self.modules.push(module);
    }

    fn link_search(&mut self, resolution: &Resolution) -> Link {
        let resolver = self.resolver;
        let mut matches = resolution.reference.iter().chain(&resolution.file);
        let renames = |found: &&Match| bare_name(&found.file) != bare_name(&resolver.real(found));
        let renaming_link = matches.find(renames).map(|found| resolver.scope.show(&found.file));
        if let Some(zip) = resolution.reference.as_ref().filter(|it| it.kind == MatchKind::Archive)
        {
            let found = Found { kind: Kind::Archive, reference: None, file: None, renaming_link };
            let may_run = self.members_of(&resolver.real(zip));
            return Link { may_run, found: Some(found.into()), ..Link::default() };
        }
        let reference = resolution.reference.as_ref().map(|found| self.id(&resolver.real(found)));
        let file = resolution.file.as_ref().map(|found| self.id(&resolver.real(found)));
        let taken_file = if resolution.kind == Kind::Attribute { None } else { file };
        Link {
            runs: reference.into_iter().chain(taken_file).collect(),
            value: match reference {
                Some(of) => Value::Attribute { of, otherwise: file },
                None => file.map_or(Value::Unknown, Value::Module),
            },
            is_broken: resolution.kind == Kind::Missing,
            found: Some(Found { kind: resolution.kind, reference, file, renaming_link }.into()),
            ..Link::default()
        }
    }

    fn members_of(&mut self, zip: &Path) -> Vec<ModuleId> {
        if !self.zips.contains_key(zip) {
            let mut ids = Vec::new();
            for (path, read) in ReadFile::from_zip(self.resolver, zip) {
                ids.push(self.id(&path));
                self.members.insert(self.ids[&path], read);
            }
            self.zips.insert(zip.into(), ids);
        }
        self.zips[zip].clone()
    }

    fn link_relative(&mut self, module: &Module, import: &Import, level: usize) -> Link {
        let tree = self.resolver.tree();
        let Some(package) = module.folder.path.ancestors().nth(level - 1) else {
            return Link { is_broken: true, ..Link::default() };
        };
        let (package, steps) = (tree.folder(package), import.steps());
        let init = package.get(INIT).map(|_| package.join(INIT));
        let mut found = vec![Step { file: init, folders: vec![package.clone()] }];
        found.extend(path_finder::follow(tree, &[&package.path], &steps));
        let mut link = self.link_steps(import, &found, steps.len() + 1);
        let top = module.name.as_ref().map(|own| own.path_after(1));
        link.is_broken |= top.is_some_and(|top| !package.path.starts_with(top));
        link
    }

    fn link_absolute(&mut self, module: &Module, import: &Import) -> Link {
        let Some(top) = import.non_standard_top_name() else { return Link::default() };
        let (tree, steps) = (self.resolver.tree(), import.steps());
        let mut first: Option<Link> = None;
        for folder in sys_path::folders_that_may_serve(module, top) {
            let found = path_finder::follow(tree, &[&folder.path], &steps);
            // A folder of data, with the name of some library, is not what the import means.
            if found.iter().all(|step| step.file.is_none()) {
                continue;
            }
            let link = self.link_steps(import, &found, steps.len());
            match &mut first {
                Some(first) => first.may_run.extend(link.runs),
                None => first = Some(link),
            }
            first.iter_mut().for_each(|first| first.found_in.push(folder.clone()));
        }
        first.unwrap_or_default()
    }

    /// `found` is what Python finds of `count` steps. In a `from` import the last is the imported name.
    fn link_steps(&mut self, import: &Import, found: &[Step], count: usize) -> Link {
        let is_source = |file: &&PathBuf| file.extension().is_some_and(|ending| ending == "py");
        let id = |step: &Step| Some(self.id_of_real(step.file.as_ref().filter(is_source)?));
        let ids: Vec<Option<ModuleId>> = found.iter().map(id).collect();
        let at = |index: usize| ids.get(index).copied().flatten();
        let (value, needed) = match &import.source {
            Source::From { name, .. } if &**name == "*" => (at(count - 1).map(Value::Star), count),
            Source::From { .. } => {
                let (of, otherwise) = (at(count - 2), at(count - 1));
                // A compiled submodule has no id, and is no attribute of its package either.
                let of = of.filter(|_| otherwise.is_some() || found.len() < count);
                let attribute = of.map(|of| Value::Attribute { of, otherwise });
                let is_namespace = found.get(count - 2).is_some_and(|step| step.file.is_none());
                let needed = if is_namespace { count } else { count - 1 };
                (attribute.or(otherwise.map(Value::Module)), needed)
            }
            Source::Module { has_alias: false, .. } => (at(0).map(Value::Module), count),
            _ => (at(count - 1).map(Value::Module), count),
        };
        Link {
            runs: ids.iter().copied().flatten().collect(),
            value: value.unwrap_or_default(),
            is_broken: found.len() < needed,
            ..Link::default()
        }
    }
}

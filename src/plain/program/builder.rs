//! Building the import graph: the given files, and then every file that their imports lead to.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Import, Source};
use super::files::{ProgramFile, ReadFile};
use super::import_folders::ImportFolders;
use super::module::{FileKind, Found, Link, Module, ModuleId, Value};
use super::script_folders;
use crate::plain::names::bare_name;
use crate::plain::path_finder::{self, Step};
use crate::project::tree::{Folder, INIT};
use crate::report::Kind;
use crate::resolve::{Match, MatchKind, Resolution, Resolver};
use crate::source::decode::Format;
use crate::source::find::Bound;

pub struct Builder<'a> {
    resolver: &'a Resolver<'a>,
    /// The folders of the given files.
    sources: FxHashSet<PathBuf>,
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
            let all: Vec<Option<ReadFile>> = unread.par_iter().map(read).collect();
            for (id, read) in unread.into_iter().zip(all) {
                if let Some(read) = read.or_else(|| builder.members.remove(&id)) {
                    builder.add(id, read, files.get(id));
                }
            }
        }
        builder.mark_imported();
        script_folders::link_neighbours(resolver.tree(), &mut builder.modules, &builder.ids);
        (builder.modules, builder.ids)
    }

    fn mark_imported(&mut self) {
        let mut imported = Vec::new();
        for (id, module) in self.modules.iter().enumerate() {
            for link in &module.links {
                let hidden = self.hidden_submodule(id, link);
                let others = link.runs.iter().chain(&link.may_run).copied();
                imported.extend(others.filter(|&other| other != id && Some(other) != hidden));
            }
        }
        imported.into_iter().for_each(|id| self.modules[id].is_imported = true);
    }

    /// The file that `from package import name` passes over, because the package binds `name`.
    fn hidden_submodule(&self, importer: ModuleId, link: &Link) -> Option<ModuleId> {
        let Value::Attribute { of, name, otherwise: Some(file) } = &link.value else { return None };
        let is_bound = || self.resolver.bindings_of(&self.paths[*of]).bound(name) == Bound::Surely;
        (link.found.is_none() && *of != importer && is_bound()).then_some(*file)
    }

    fn id(&mut self, file: &Path) -> ModuleId {
        *self.ids.entry(file.into()).or_insert_with(|| {
            self.paths.push(file.into());
            self.paths.len() - 1
        })
    }

    fn add(&mut self, id: ModuleId, read: ReadFile, given: Option<&ProgramFile>) {
        let (tree, path) = (self.resolver.tree(), self.paths[id].clone());
        let settings = self.resolver.scope.settings(&read.folder);
        let key = (settings.import_root.clone(), settings.src.clone());
        let discover = || {
            Arc::new(ImportFolders::new(tree, &settings, self.sources.iter().map(PathBuf::as_path)))
        };
        let import_folders = self.import_folders.entry(key).or_insert_with(discover).clone();
        let is_module = read.kind == FileKind::Module;
        let on_path = import_folders.name_of(&path).filter(|_| is_module);
        let mut module = Module {
            is_on_path: on_path.is_some(),
            name: on_path
                .or_else(|| import_folders.name_in_package(tree, &path).filter(|_| is_module)),
            path,
            folder: read.folder,
            code: read.code,
            links: Vec::new(),
            import_folders,
            packages: Vec::new(),
            kind: read.kind,
            is_rewritable: given.is_some_and(|file| !file.is_excluded)
                && settings.plain
                && !read.has_errors,
            is_in_run: given.is_some_and(|file| file.is_in_run),
            is_unicode: read.is_unicode,
            is_imported: false,
        };
        if let Some(name) = &module.name {
            let folders = (1..name.steps.len()).map(|count| tree.folder(&name.path_after(count)));
            let packages = folders.filter(|folder| folder.get(INIT).is_some());
            module.packages = packages.map(|package| self.id(&package.join(INIT))).collect();
        }
        let mut resolutions = read.resolutions.iter();
        for import in &module.code.imports {
            module.links.push(match &import.source {
                Source::Search(search) => match resolutions.next() {
                    Some(resolution) => self.link_search(resolution, &search.request.name),
                    None => Link::default(),
                },
                _ => self.link_ordinary(&module, import),
            });
        }
        self.modules.push(module);
    }

    fn link_search(&mut self, resolution: &Resolution, name: &str) -> Link {
        let resolver = self.resolver;
        let mut matches = resolution.reference.iter().chain(&resolution.file);
        let renames = |found: &&Match| bare_name(&found.file) != bare_name(&resolver.real(found));
        let renaming_link = matches.find(renames).map(|found| resolver.scope.show(&found.file));
        if let Some(zip) =
            resolution.reference.as_ref().filter(|found| found.kind == MatchKind::Archive)
        {
            let found = Found { kind: Kind::Archive, reference: None, file: None, renaming_link };
            return Link {
                may_run: self.members_of(&resolver.real(zip)),
                found: Some(found),
                ..Link::default()
            };
        }
        let reference = resolution.reference.as_ref().map(|found| self.id(&resolver.real(found)));
        let file = resolution.file.as_ref().map(|found| self.id(&resolver.real(found)));
        let value = match (reference, file) {
            (Some(of), otherwise) => Value::Attribute { of, name: name.into(), otherwise },
            (None, file) => file.map_or(Value::Unknown, Value::Module),
        };
        Link {
            runs: reference
                .into_iter()
                .chain(file.filter(|_| resolution.kind != Kind::Attribute))
                .collect(),
            value,
            is_broken: resolution.kind == Kind::Missing,
            found: Some(Found { kind: resolution.kind, reference, file, renaming_link }),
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

    fn link_ordinary(&mut self, module: &Module, import: &Import) -> Link {
        let tree = self.resolver.tree();
        if let Source::From { level: level @ 1.., steps, name } = &import.source {
            let Some(package) = module.folder.path.ancestors().nth(level - 1) else {
                return Link::default();
            };
            let package = tree.folder(package);
            let init = package.get(INIT).map(|_| package.join(INIT));
            let names = Vec::from_iter(steps.iter().chain([name]));
            let mut found = vec![Step { file: init, folders: vec![package.clone()] }];
            found.extend(path_finder::follow(tree, &[&package.path], &names));
            let link = self.link_steps(import, &found, steps.len() + 1);
            let leaves_package = module
                .name
                .as_ref()
                .is_some_and(|own| !package.path.starts_with(own.path_after(1)));
            return Link { is_broken: link.is_broken || leaves_package, ..link };
        }
        let Some(names) = import.non_standard_steps() else { return Link::default() };
        let len = match &import.source {
            Source::From { steps, .. } => steps.len(),
            _ => names.len(),
        };
        let mut links = Vec::new();
        for path in search_paths(module) {
            let found = path_finder::follow(tree, &path, &names);
            // A folder of data, with the name of some library, is not what the import means.
            let Some(first) =
                found.first().filter(|_| found.iter().any(|step| step.file.is_some()))
            else {
                continue;
            };
            let top =
                first.file.as_deref().or(first.folders.first().map(|folder| folder.path.as_path()));
            let found_in =
                path.iter().filter(|folder| top.is_some_and(|top| top.starts_with(folder)));
            let found_in =
                found_in.max_by_key(|folder| folder.as_os_str().len()).map(PathBuf::from);
            links.push(Link { found_in, ..self.link_steps(import, &found, len) });
            // The folders above the importer's count only if no import folder has the name.
            if path.first() != Some(&module.folder.path.as_path()) {
                break;
            }
        }
        let mut links = links.into_iter();
        let mut link = links.next().unwrap_or_default();
        link.may_run =
            links.flat_map(|other| other.runs).filter(|id| !link.runs.contains(id)).collect();
        link
    }

    /// The first `len` of `found` are the imported module and its packages. One more is a submodule.
    fn link_steps(&mut self, import: &Import, found: &[Step], len: usize) -> Link {
        let resolver = self.resolver;
        let is_source = |file: &&PathBuf| file.extension().is_some_and(|ending| ending == "py");
        let real = |file: &PathBuf| resolver.tree().real(file);
        let ids: Vec<Option<ModuleId>> = found
            .iter()
            .map(|step| Some(self.id(&real(step.file.as_ref().filter(is_source)?))))
            .collect();
        let value_at = |index: usize| match (ids.get(index), found.get(index)) {
            (Some(Some(id)), _) => Value::Module(*id),
            (_, Some(Step { file: None, folders })) => Value::Namespace(folders[0].clone()),
            _ => Value::Unknown,
        };
        let value = match (&import.source, value_at(len - 1)) {
            (Source::Module { has_alias: false, .. }, _) => value_at(0),
            (Source::From { name, .. }, Value::Module(of)) if name == "*" => Value::Star(of),
            (Source::From { name, .. }, Value::Module(of)) => Value::Attribute {
                of,
                name: name.clone(),
                otherwise: ids.get(len).copied().flatten(),
            },
            (Source::From { .. }, _) => value_at(len),
            (_, module) => module,
        };
        Link {
            runs: ids.into_iter().flatten().collect(),
            value,
            is_broken: found.len() < len,
            ..Link::default()
        }
    }
}

/// Each `sys.path` under which an absolute import in the module may work, the likeliest first.
fn search_paths(module: &Module) -> Vec<Vec<&Path>> {
    let folders = &module.import_folders;
    let project = folders.project_of(&module.path);
    let mut import_folders = Vec::from_iter(folders.folders.iter().map(PathBuf::as_path));
    if !folders.is_declared {
        import_folders.sort_by_key(|folder| folders.project_of(folder) != project);
    }
    // A script has its own folder on `sys.path`, and so has a module beside or below one.
    let may_be_on_path =
        |folder: &&Arc<Folder>| folder.get(INIT).is_none() && folder.path.starts_with(project);
    let is_loose =
        !module.is_in_package() || module.code.is_marked_as_script && !module.code.needs_package;
    let own = Some(&module.folder)
        .filter(|folder| is_loose && !import_folders.contains(&folder.path.as_path()));
    let above =
        std::iter::successors(module.folder.parent.as_ref(), |folder| folder.parent.as_ref());
    let mut paths = Vec::from_iter(own.map(|folder| vec![folder.path.as_path()]));
    paths.push(import_folders);
    paths.extend(above.filter(may_be_on_path).map(|folder| vec![folder.path.as_path()]));
    paths
}

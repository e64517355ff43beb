//! Links each import to the files that it leads to, and reads those that were not given.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::files::{ProgramFile, read_zip, search_all};
use super::guess::may_mean;
use super::module::{FileKind, FoundIn, Link, Module, ModuleId, Value};
use super::processes::Processes;
use super::sys_path::{Candidate, Claim, FolderGuesses, LIBRARY, NearFolders, Rank, SysPath};
use crate::program::code::{Import, SearchResult, Source};
use crate::program::dotted_name::bare_name;
use crate::program::path_finder::{self, Holding, Step};
use crate::project::layout::FolderKind;
use crate::project::tree::path::is_py;
use crate::project::tree::{Folder, INIT};
use crate::report::TargetKind;
use crate::resolve::{Resolver, stdlib};
use crate::source::find::OrdinaryImport;

/// A thousand tests may each add a folder with its own `util.py`. Each import of that name is then
/// linked to its own file and to this many others, which is enough to show that it is ambiguous.
const MAX_OTHER_FOLDERS: usize = 8;

pub struct Linker<'a> {
    resolver: &'a Resolver<'a>,
    pub ids: FxHashMap<PathBuf, ModuleId>,
    /// Each file that has an id, in the order of the ids.
    paths: Vec<PathBuf>,
    /// The members of each zip that was met, which are read together.
    zips: FxHashMap<PathBuf, Vec<ModuleId>>,
    unlinked_members: FxHashMap<ModuleId, Module>,
    folders: FolderGuesses<'a>,
}

impl<'a> Linker<'a> {
    pub fn new(resolver: &'a Resolver<'a>, files: &[ProgramFile]) -> Self {
        let (ids, paths, zips, unlinked_members) = Default::default();
        let folders = FolderGuesses::new(resolver);
        let mut linker = Self { resolver, ids, paths, zips, unlinked_members, folders };
        files.iter().for_each(|file| _ = linker.id(&file.path));
        linker
    }

    /// Reads and links each file that has an id but no module yet. `files` have the first ids, and
    /// the others are those that imports have led to.
    pub fn add_modules(&mut self, modules: &mut Vec<Module>, files: &[ProgramFile]) {
        while modules.len() < self.paths.len() {
            let read = |id: ModuleId| match files.get(id) {
                _ if self.unlinked_members.contains_key(&id) => None,
                Some(file) => Some(file.read(self.resolver)),
                None => Some(ProgramFile::imported(self.paths[id].clone()).read(self.resolver)),
            };
            let (first, ids) = (modules.len(), modules.len()..self.paths.len());
            let all: Vec<_> = ids.clone().into_par_iter().with_max_len(16).map(read).collect();
            for (id, module) in ids.zip(all) {
                modules.extend(module.or_else(|| self.unlinked_members.remove(&id)));
            }
            modules[first..].par_iter_mut().for_each(|module| search_all(self.resolver, module));
            modules[first..].iter().for_each(|module| self.folders.note(module));
            modules[first..].iter_mut().for_each(|module| self.link(module));
        }
    }

    /// Adds the files that an import may get through other files of its process. Returns whether
    /// this gave any import a new link.
    pub fn link_within_processes(&mut self, modules: &mut [Module]) -> bool {
        let mut has_changed = false;
        for (id, index, folder) in other_folders(self.resolver, modules) {
            let mut link = std::mem::take(&mut modules[id].links[index]);
            let (module, candidate) = (&modules[id], Candidate { folder, is_sure: false });
            has_changed |=
                self.add_candidate(&mut link, module, &module.code.imports[index], candidate);
            modules[id].links[index] = link;
        }
        has_changed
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

    fn link(&mut self, module: &mut Module) {
        // Any of these may turn out to be a package that an import of the module runs.
        let root = &module.settings.import_root;
        for folder in
            module.folder.upward().take_while(|it| !root.starts_with(&it.path) || it.path == *root)
        {
            if folder.get(INIT).is_some() {
                self.id(&folder.join(INIT));
            }
        }
        let near = self.folders.near(module);
        let mut links = Vec::new();
        for import in &module.code.imports {
            links.push(match &import.source {
                Source::Search(search) => {
                    self.link_search(&search.result, &search.name.request.name)
                }
                Source::Ordinary(_) if import.level() > 0 => self.link_relative(module, import),
                Source::Ordinary(_) => self.link_absolute(module, import, &near),
            });
        }
        module.links = links;
    }

    fn link_search(&mut self, search: &SearchResult, name: &str) -> Link {
        if let (TargetKind::Archive, Some(zip)) = (search.kind, &search.reference) {
            return self.link_in_zip(zip, name);
        }
        let reference = search.reference.as_ref().map(|file| self.id(file));
        let file = search.file.as_ref().map(|file| self.id(file));
        let taken_file = if search.kind == TargetKind::Attribute { None } else { file };
        Link {
            runs: reference.into_iter().chain(taken_file).collect(),
            value: match reference {
                Some(of) => Value::Attribute { of, otherwise: file },
                None => file.map_or(Value::Unknown, Value::Module),
            },
            is_broken: search.kind == TargetKind::Missing,
            ..Link::default()
        }
    }

    /// The imports among a zip's members are not followed, so any of them may run.
    fn link_in_zip(&mut self, zip: &Path, name: &str) -> Link {
        if !self.zips.contains_key(zip) {
            let mut ids = Vec::new();
            for member in read_zip(self.resolver, zip) {
                let id = self.id(&member.path);
                self.unlinked_members.insert(id, member);
                ids.push(id);
            }
            self.zips.insert(zip.into(), ids);
        }
        let files = [zip.join(name).join(INIT), zip.join(format!("{name}.py"))];
        let member = files.iter().find_map(|file| self.ids.get(file)).copied();
        Link {
            runs: Vec::from_iter(member),
            may_run: self.zips[zip].clone(),
            value: member.map_or(Value::Unknown, Value::Module),
            ..Link::default()
        }
    }

    fn link_relative(&mut self, module: &Module, import: &Import) -> Link {
        if module.kind == FileKind::ZipMember {
            return Link::default();
        }
        let Some(package) = module.folder.upward().nth(import.level() - 1) else {
            return Link { is_broken: true, ..Link::default() };
        };
        let steps = import.steps();
        let init = package.get(INIT).map(|_| package.join(INIT));
        let mut found = vec![Step { file: init, folders: vec![package.clone()] }];
        found.extend(path_finder::follow(self.resolver.tree(), &[&package.path], &steps));
        self.link_steps(import, &found, steps.len() + 1)
    }

    fn link_absolute(&mut self, module: &Module, import: &Import, near: &NearFolders) -> Link {
        let mut link = Link::default();
        let Some(name) = import.top_name().filter(|name| !stdlib::has(name)) else { return link };
        for candidate in near.with(name) {
            self.add_candidate(&mut link, module, import, candidate.clone());
        }
        if link.found_in.is_empty() || link.is_broken {
            for folder in self.folders.far(module, name) {
                let candidate = Candidate { folder, is_sure: false };
                if self.add_candidate(&mut link, module, import, candidate) {
                    break;
                }
            }
        }
        link
    }

    /// Adds what an absolute import finds in one folder to its link. `false` if it finds nothing.
    fn add_candidate(
        &mut self,
        link: &mut Link,
        module: &Module,
        import: &Import,
        Candidate { folder, is_sure }: Candidate,
    ) -> bool {
        if let Some(known) = link.found_in.iter_mut().find(|it| Arc::ptr_eq(&it.folder, &folder)) {
            known.is_sure |= is_sure;
            return false;
        }
        let Some(new) = self.link_in_folder(module, import, &folder, is_sure) else { return false };
        let modules = new.runs.clone();
        match link.found_in.is_empty() {
            true => *link = new,
            false => link.may_run.extend(new.modules()),
        }
        link.found_in.push(FoundIn { folder, modules, is_sure });
        true
    }

    fn link_in_folder(
        &mut self,
        module: &Module,
        import: &Import,
        folder: &Folder,
        is_sure: bool,
    ) -> Option<Link> {
        let (resolver, steps) = (self.resolver, import.steps());
        let name = *steps.first()?;
        if path_finder::is_zip(resolver, &folder.path) {
            let link = self.link_in_zip(&folder.path, name);
            return (!link.runs.is_empty()).then_some(Link { value: Value::Unknown, ..link });
        }
        if !folder.has_name_like(name) {
            return None;
        }
        let found = path_finder::follow(resolver.tree(), &[&folder.path], &steps);
        // A folder of data, with the name of some library, is not what the import means.
        let first_file = found.iter().find_map(|step| step.file.as_ref())?;
        let is_in_package =
            resolver.layout.of(&resolver.tree().folder(&folder.path)).kind == FolderKind::Package;
        // `app/json.py` is not what `import json` means, nor is `app/yaml.py` to itself.
        let is_library = is_in_package && (stdlib::has(name) || *first_file == module.path);
        // An import of a top-level package is taken to mean it, even if a module is missing that only
        // its build makes.
        let is_top_package = !(found[0].folders.is_empty() || is_in_package || stdlib::has(name));
        // In `utils/a.py`, `from utils import b` may mean the folder and not `utils/utils.py`.
        let is_sure = is_sure && !(folder.path.ends_with(name) && steps.len() > 1);
        let is_meant =
            || is_sure || is_top_package || may_mean(resolver, module, import, first_file);
        (!is_library && is_meant()).then(|| self.link_steps(import, &found, steps.len()))
    }

    /// `found` is what Python finds of `count` steps. In a `from` import the last is the imported name.
    fn link_steps(&mut self, import: &Import, found: &[Step], count: usize) -> Link {
        let is_source = |file: &&PathBuf| is_py(file);
        let id = |step: &Step| Some(self.id_of_real(step.file.as_ref().filter(is_source)?));
        let ids: Vec<Option<ModuleId>> = found.iter().map(id).collect();
        let at = |index: usize| ids.get(index).copied().flatten();
        let (value, needed) = match import.ordinary() {
            Some(OrdinaryImport::From { name, .. }) if &**name == "*" => {
                (at(count - 1).map(Value::Star), count)
            }
            Some(OrdinaryImport::From { .. }) => {
                let (of, otherwise) = (at(count - 2), at(count - 1));
                // A compiled submodule has no id, and is no attribute of its package either.
                let is_compiled = otherwise.is_none() && found.len() >= count;
                let of = if is_compiled { None } else { of };
                let attribute = of.map(|of| Value::Attribute { of, otherwise });
                let is_namespace = found.get(count - 2).is_some_and(|step| step.file.is_none());
                let needed = if is_namespace { count } else { count - 1 };
                (attribute.or(otherwise.map(Value::Module)), needed)
            }
            Some(OrdinaryImport::Module { has_alias: false, .. }) => {
                (at(0).map(Value::Module), count)
            }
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

/// Each further folder in which an import may find its first step, with the module and the index of
/// that import. Another file of the process is started there, adds it, or loads a module from it.
fn other_folders(resolver: &Resolver, modules: &[Module]) -> Vec<(ModuleId, usize, Arc<Folder>)> {
    let mut sys_path = SysPath::of(resolver, modules);
    let mut loaded = BTreeMap::<ModuleId, Processes>::new();
    for module in modules {
        let loads = module.imports().filter(|(import, _)| import.search().is_some());
        for &target in loads.flat_map(|(_, link)| &link.runs) {
            loaded.entry(target).or_default().add(&module.processes);
        }
    }
    for (id, processes) in loaded {
        let claim = Claim { folder: modules[id].holder(), cause: None, processes };
        sys_path.add_loaded(&bare_name(&modules[id].path), claim);
    }
    let mut all = Vec::new();
    for (id, module) in modules.iter().enumerate() {
        for (index, (import, link)) in module.code.imports.iter().zip(&module.links).enumerate() {
            let Some(name) = import.top_name() else { continue };
            if !link.found_in.is_empty() && module.imports_own_package(import) {
                continue;
            }
            let sure = link.found_in.iter().find(|found| found.is_sure && !link.is_broken);
            let folder = sure.map_or(Path::new(LIBRARY), |sure| &sure.folder.path);
            let held = sure.and_then(|_| path_finder::holding(resolver, folder, name));
            // Any other folder can win over a namespace, or where no folder is sure.
            let own = if held == Some(Holding::Module) { Rank::Second } else { Rank::Namespace };
            let mut folders = BTreeSet::new();
            let shadows = sys_path.shadows(name, folder, own, &module.processes);
            for (rank, claim) in shadows.take(MAX_OTHER_FOLDERS) {
                // If a load takes the name of a file that is sure to be there, `--plain` sees to it.
                if rank != Rank::Loaded || sure.is_none() {
                    folders.insert(claim.folder);
                }
            }
            all.extend(folders.into_iter().map(|it| (id, index, resolver.tree().folder(it))));
        }
    }
    all
}

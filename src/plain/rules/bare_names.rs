//! Which modules are imported by their bare names. An `import util` gets `app/util.py` once a load
//! has registered that file, or when a script in `app` has put its folder first on `sys.path`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::plain::code::Timing;
use crate::plain::conversion::Conversion;
use crate::plain::names::{bare_name, stem};
use crate::plain::program::{ModuleId, Program};
use crate::project::tree::{Folder, INIT};
use crate::resolve::stdlib;

pub struct BareNames<'p> {
    program: &'p Program<'p>,
    /// By the first step of their dotted names.
    imports: FxHashMap<Box<str>, Users>,
    /// The folders that can be first on `sys.path`.
    start_folders: FxHashMap<&'p Path, &'p Arc<Folder>>,
}

/// The modules that import one name.
#[derive(Default)]
struct Users {
    /// For each attribute that is taken from the imported module, the first user that does so.
    by_attribute: FxHashMap<Box<str>, ModuleId>,
    /// The first user that takes no attribute, and so could mean any module.
    of_any_module: Option<ModuleId>,
}

/// A module or a folder beside a script, which some file imports by its bare name.
pub struct Neighbour<'p> {
    pub folder: &'p Arc<Folder>,
    /// Its path, without `.py`.
    pub stem: PathBuf,
    pub user: ModuleId,
}

impl<'p> BareNames<'p> {
    /// A conversion counts as the import that it may become. Otherwise the result would depend on
    /// which of two files is converted first.
    pub fn new<'c>(
        program: &'p Program<'p>,
        conversions: impl Iterator<Item = &'c Conversion<'c>>,
    ) -> Self {
        let folders = program.ids().flat_map(|id| program[id].first_folders());
        let start_folders = folders.map(|folder| (folder.path.as_path(), folder)).collect();
        let mut names = Self { program, imports: FxHashMap::default(), start_folders };
        for user in program.ids() {
            for (import, _) in program.imports(user).filter(|(it, _)| it.top_name().is_some()) {
                names.add(user, &import.steps(), import.variable.as_deref());
            }
        }
        for Conversion { load, absolute, relative, .. } in conversions {
            if let (Ok(import), None, true) = (absolute, relative, load.import.can_run()) {
                let from = import.from.iter().flat_map(|from| from.split('.'));
                let steps = Vec::from_iter(from.chain([import.name.as_str()]));
                names.add(load.importer, &steps, load.import.variable.as_deref());
            }
        }
        names
    }

    fn add(&mut self, user: ModuleId, steps: &[&str], variable: Option<&str>) {
        let attributes = match (steps.get(1), variable) {
            (Some(second), _) => vec![*second],
            (None, Some(variable)) => self.program[user].code.attributes_of(variable).collect(),
            (None, None) => Vec::new(),
        };
        let users = self.imports.entry(steps[0].into()).or_default();
        if attributes.is_empty() {
            users.of_any_module.get_or_insert(user);
        }
        for attribute in attributes {
            users.by_attribute.entry(attribute.into()).or_insert(user);
        }
    }

    /// A module that may mean `target` when it imports that file's bare name. One that takes
    /// attributes of which the target has none means another module, such as a library.
    pub fn user_of(&self, target: ModuleId) -> Option<ModuleId> {
        let (module, bare) = (&self.program[target], bare_name(&self.program[target].path));
        let users = self.imports.get(bare.as_str())?;
        // `app/json.py` is not what `import json` is meant to get.
        let means_standard_library = stdlib::has(&bare) && !module.packages.is_empty();
        if module.is_top_level() || means_standard_library || self.wraps_library(target, &bare) {
            return None;
        }
        users.of_any_module.or_else(|| {
            let bindings = self.program.resolver.bindings_of(&module.path);
            if bindings.is_open() {
                return users.by_attribute.values().min().copied();
            }
            let entries = if module.is_package() { module.folder.entries() } else { &[] };
            let submodules = entries.iter().filter_map(|entry| str::from_utf8(entry.stem()).ok());
            // `import p.p` names `p/p/__init__.py` by its dotted name, unless that has a `p` too.
            let is_only_dotted = |name: &str| {
                let mut variables = module.code.imports.iter().map(|it| it.variable.as_deref());
                module.name.as_ref().is_some_and(|it| it.steps == [&bare, name])
                    && !(module.code.assigns(name) || variables.any(|it| it == Some(name)))
            };
            let bound = bindings.names().filter(|name| !is_only_dotted(name));
            let own = bound.chain(submodules).chain(["__name__", "__file__"]);
            own.filter_map(|name| users.by_attribute.get(name)).min().copied()
        })
    }

    /// `app/yaml.py` that says `import yaml` works only if a library has that name. A script in
    /// `app` rules that out, since it puts the file itself first on `sys.path`.
    fn wraps_library(&self, id: ModuleId, bare: &str) -> bool {
        let module = &self.program[id];
        let mut imports = self.program.imports(id).filter(|(it, _)| it.timing == Timing::AtImport);
        !module.is_package()
            && !self.start_folders.contains_key(module.folder.path.as_path())
            && imports.any(|(import, link)| import.top_name() == Some(bare) && link.runs.is_empty())
    }

    /// The neighbours in the folders of scripts, where those are no import folders.
    pub fn neighbours(&self) -> Vec<Neighbour<'p>> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        for id in self.program.ids() {
            let (module, own) = (&self.program[id], stem(&self.program[id].path));
            for stem in own.ancestors() {
                let Some(&folder) = stem.parent().and_then(|it| self.start_folders.get(it)) else {
                    continue;
                };
                let user = match own.strip_prefix(stem).ok().and_then(|below| below.iter().next()) {
                    _ if module.import_folders.contains(&folder.path) => None,
                    None => self.user_of(id),
                    // A package is asked about when its own turn comes.
                    Some(_) if self.program.id_of(&stem.join(INIT)).is_some() => None,
                    Some(next) => self.user_of_folder(stem, next.to_str()),
                };
                if let Some(user) = user.filter(|_| seen.insert(stem.to_owned())) {
                    found.push(Neighbour { folder, stem: stem.into(), user });
                }
            }
        }
        found
    }

    /// A module that imports `next` from a folder with no `__init__.py`, by that folder's bare name.
    fn user_of_folder(&self, folder: &Path, next: Option<&str>) -> Option<ModuleId> {
        self.imports.get(folder.file_name()?.to_str()?)?.by_attribute.get(next?).copied()
    }
}

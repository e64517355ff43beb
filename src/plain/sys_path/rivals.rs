//! A rival: another file that an import could get, because its folder can come earlier on `sys.path`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::folder_index::{FolderIndex, provided};
use crate::plain::program::{ModuleId, Program};
use crate::project::Memo;
use crate::project::tree::Folder;

/// For each module, folders that can be first on `sys.path` while it runs. Two are enough to say
/// whether there is one besides any given folder, and keeping no more keeps the time linear.
type FirstFolders<'p> = FxHashMap<ModuleId, Vec<&'p Arc<Folder>>>;

pub struct Rivals<'p> {
    program: &'p Program<'p>,
    /// For each folder that can come first, the modules that run because of a start there.
    starts: BTreeMap<&'p Path, (&'p Arc<Folder>, Vec<ModuleId>)>,
    start_folders: FolderIndex,
    first_folders: FirstFolders<'p>,
    /// For a dotted name, the same among the folders that provide it.
    first_providers: Memo<String, Arc<FirstFolders<'p>>>,
    /// pytest runs all tests in one process, with all of these on `sys.path`.
    test_folders: FolderIndex,
    is_tested: FirstFolders<'p>,
}

impl<'p> Rivals<'p> {
    /// `neighbours` are the modules that the scripts of a folder may import by their bare names.
    pub fn new(
        program: &'p Program<'p>,
        neighbours: impl Iterator<Item = (ModuleId, &'p Arc<Folder>)>,
    ) -> Self {
        let scripts =
            program.ids().flat_map(|id| program[id].first_folders().map(move |it| (id, it)));
        let seeds = Vec::from_iter(scripts.chain(neighbours));
        let mut starts = BTreeMap::new();
        for &(id, folder) in &seeds {
            starts.entry(folder.path.as_path()).or_insert((folder, Vec::new())).1.push(id);
        }
        let test = |id| Some((id, program[id].starts.test_folder.as_ref()?));
        let tests = Vec::from_iter(program.ids().filter_map(test));
        let mut test_folders =
            BTreeMap::from_iter(tests.iter().map(|(_, it)| (&it.path, (*it).clone())));
        // The import folders are asked in any case.
        test_folders.retain(|path, _| {
            !tests.first().is_some_and(|(id, _)| program[*id].import_folders.contains(path))
        });
        Self {
            program,
            start_folders: FolderIndex::new(starts.values().map(|(folder, _)| (*folder).clone())),
            starts,
            first_folders: spread(program, seeds),
            first_providers: Memo::default(),
            test_folders: FolderIndex::new(test_folders.into_values()),
            is_tested: spread(program, tests),
        }
    }

    /// Whether some start leads to the module, and every one has `folder` first on `sys.path`.
    pub fn always_comes_first(&self, module: ModuleId, folder: &Path) -> bool {
        self.first_folders.get(&module).is_some_and(|all| all.iter().all(|it| it.path == folder))
    }

    /// The file that `importer` could get for `steps` from a folder other than `base`. The last of
    /// `steps` is the first one that `base` has a file for, since that settles where the rest lie.
    pub fn find(&self, importer: ModuleId, steps: &[&str], base: &Path) -> Option<PathBuf> {
        let (tree, module) = (self.program.tree(), &self.program[importer]);
        let in_index = |index: &FolderIndex| {
            let providers = index.providers(tree, steps);
            providers.iter().find(|(folder, _)| folder.path != base).map(|(_, file)| file.clone())
        };
        let is_tested = self.is_tested.contains_key(&importer);
        // Whoever runs a file outside packages is likely to have its folder on `sys.path`.
        let is_loose =
            !module.is_in_package() && !module.import_folders.contains(&module.folder.path);
        // Declared folders have a known order, which the caller follows.
        let has_any_order = module.import_folders.declared.is_empty()
            && (is_tested || !self.always_comes_first(importer, base));
        self.beside_script(importer, steps, base)
            .or_else(|| {
                (is_loose && module.folder.path != base)
                    .then(|| provided(tree, &module.folder, steps))?
            })
            .or_else(|| is_tested.then(|| in_index(&self.test_folders))?)
            .or_else(|| has_any_order.then(|| in_index(&module.import_folders.index))?)
    }

    /// A rival in the folder of a script that leads to the importer.
    fn beside_script(&self, importer: ModuleId, steps: &[&str], base: &Path) -> Option<PathBuf> {
        let tree = self.program.tree();
        let rival = |folders: &[&Arc<Folder>]| {
            folders.iter().filter(|it| it.path != base).find_map(|it| provided(tree, it, steps))
        };
        let known = self.first_folders.get(&importer)?;
        if known.len() < 2 {
            return rival(known);
        }
        let providers = self.start_folders.providers(tree, steps);
        providers.iter().find(|(folder, _)| folder.path != base)?;
        let first = self.first_providers.get(&steps.join("."), || {
            let starts = providers.iter().map(|(folder, _)| &self.starts[folder.path.as_path()]);
            let seeds = starts.flat_map(|(folder, ids)| ids.iter().map(move |&id| (id, *folder)));
            Arc::new(spread(self.program, seeds.collect()))
        });
        rival(first.get(&importer)?)
    }
}

/// Hands the folder of each start on to all the modules that its imports lead to.
fn spread<'p>(
    program: &Program,
    mut pending: Vec<(ModuleId, &'p Arc<Folder>)>,
) -> FirstFolders<'p> {
    let mut first = FirstFolders::default();
    while let Some((module, folder)) = pending.pop() {
        let known = first.entry(module).or_default();
        if known.len() < 2 && known.iter().all(|other| other.path != folder.path) {
            known.push(folder);
            let imported = program.imports(module).flat_map(|(_, link)| link.modules());
            let with_packages = imported.flat_map(|other| program.with_packages(other));
            pending.extend(with_packages.map(|other| (other, folder)));
        }
    }
    first
}

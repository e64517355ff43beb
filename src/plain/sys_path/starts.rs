//! Which files are started, and do not only run because another one imports them.

use std::sync::Arc;

use crate::plain::code::Import;
use crate::plain::program::{FileKind, Module, Value};
use crate::project::tree::{Folder, INIT};

/// The ways in which one file is started.
#[derive(Default)]
pub struct Starts {
    /// By its path or in a kernel. Its own folder is then first on `sys.path`, and the packages
    /// around it have not run.
    pub by_path: bool,
    /// By pytest, which puts this folder on `sys.path`: the nearest one that is no package.
    pub test_folder: Option<Arc<Folder>>,
    /// Some other file imports or loads it.
    pub is_imported: bool,
}

impl Module {
    /// Whether it is a script, a test or a notebook.
    pub fn is_script(&self) -> bool {
        self.starts.by_path || self.starts.test_folder.is_some()
    }

    /// The folders that can be first on `sys.path` when it is started.
    pub fn first_folders(&self) -> impl Iterator<Item = &Arc<Folder>> {
        self.starts.by_path.then_some(&self.folder).into_iter().chain(&self.starts.test_folder)
    }

    /// Whether a relative import runs whenever the file does, so that it cannot be run by its path.
    pub fn needs_package(&self) -> bool {
        let needs = |import: &Import| import.is_relative() && import.is_unconditional;
        self.has_relative_import && self.code.imports.iter().any(needs)
    }
}

/// Sets the [`Starts`] of each module, once all imports are linked.
pub fn find_starts(modules: &mut [Module]) {
    let mut is_imported = vec![false; modules.len()];
    for (id, module) in modules.iter().enumerate() {
        let imports = module.code.imports.iter().zip(&module.links);
        for (import, link) in imports.filter(|(import, _)| import.can_run()) {
            let mut imported = link.runs.clone();
            // `from package import name` passes over the submodule if the package sets that name.
            if let Value::Attribute { of, otherwise: Some(file) } = link.value {
                imported.retain(|&other| other != file);
                let is_set =
                    import.imported_name().is_some_and(|name| modules[of].code.assigns(name));
                imported.extend((!is_set).then_some(file));
            }
            imported
                .into_iter()
                .filter(|&other| other != id)
                .for_each(|other| is_imported[other] = true);
        }
    }
    for (module, is_imported) in modules.iter_mut().zip(is_imported) {
        let test_folder = match is_test(module) {
            true => module.folder.upward().find(|folder| folder.get(INIT).is_none()).cloned(),
            false => None,
        };
        module.starts =
            Starts { by_path: is_run_by_path(module, is_imported), test_folder, is_imported };
    }
}

/// Whether pytest collects it.
fn is_test(module: &Module) -> bool {
    let name = module.path.file_name().unwrap_or_default().to_string_lossy();
    let is_named_so =
        name.starts_with("test_") || name.ends_with("_test.py") || name == "conftest.py";
    module.kind == FileKind::Module && is_named_so
}

fn is_run_by_path(module: &Module, is_imported: bool) -> bool {
    let code = &module.code;
    match module.kind {
        FileKind::Script | FileKind::Notebook => true,
        FileKind::ZipMember => false,
        FileKind::Module if module.needs_package() => false,
        FileKind::Module if module.is_package() => code.has_main_guard,
        // `python -m package` is how an installed package is run.
        FileKind::Module if module.path.ends_with("__main__.py") => !module.is_installed(),
        FileKind::Module if code.has_main_guard || code.has_shebang || module.is_notebook => true,
        FileKind::Module if is_test(module) => !module.is_in_package(),
        FileKind::Module => {
            let signs = [!module.is_in_package(), !is_imported, code.has_top_level_action];
            signs.into_iter().filter(|&sign| sign).count() >= 2
        }
    }
}

/// The folders in which an absolute import in `module` may find `name`, the likeliest first.
pub fn folders_that_may_serve(module: &Module, name: &str) -> Vec<Arc<Folder>> {
    let import_folders = &module.import_folders;
    let mut folders = import_folders.around(&module.path);
    let may_be_script =
        !module.is_in_package() || module.code.has_main_guard || module.code.has_shebang;
    if may_be_script && !import_folders.contains(&module.folder.path) {
        folders.insert(0, &module.folder);
    }
    folders.retain(|folder| folder.has_name_like(name));
    if folders.is_empty() {
        // A script further up may lead to this module, or another project may be installed.
        let above = module.folder.upward().skip(1);
        let project = import_folders.project_of(&module.path);
        let mut above = above.take_while(|folder| folder.path.starts_with(project));
        let holder = above.find(|folder| folder.get(INIT).is_none() && folder.has_name_like(name));
        folders.extend(holder.or(import_folders.index.holders(name).first()));
    }
    folders.into_iter().cloned().collect()
}

//! The modules that a package has in the source and lacks in the copy, such as `_version.py`.

use super::scope::CopyScope;
use crate::project::Item;
use crate::project::Scope;
use crate::project::tree::{Folder, INIT, Type};
use crate::report::{Code, Diagnostic, Problem};

/// What `--exclude` leaves out is meant to be, so only ignored modules are named.
pub fn modules(scope: &CopyScope, items: &[Item]) -> Vec<Diagnostic> {
    let tree = scope.project.tree;
    let is_package = |folder: &Folder| folder.get(INIT).is_some();
    let folders = items.iter().filter(|item| item.kind == Type::Folder).map(Item::path);
    let mut warnings = Vec::new();
    for package in folders
        .chain([scope.contents.source.clone()])
        .map(|path| tree.folder(&scope.on_disk(&path)))
        .filter(|folder| is_package(folder))
    {
        for entry in package.entries() {
            let (path, is_folder) = (package.join(&entry.name), entry.kind == Type::Folder);
            let is_module = || match is_folder {
                true => is_package(&tree.folder(&path)),
                false => path
                    .extension()
                    .is_some_and(|found| ["py", "so", "pyd"].iter().any(|known| found == *known)),
            };
            if scope.contents.in_copy(&path).is_none()
                && !scope.contents.is_brought(&path)
                && path != scope.out
                && is_module()
                && !scope.project.excludes(&path, is_folder)
            {
                let problem = Problem::new(Code::LeftOut, "git ignores this module, so the copy of its package lacks it")
                    .help("if the package needs it, `git add -f` it or pass --no-ignore; if not, --exclude it");
                warnings.push(problem.in_file(scope.project.show(&path)));
            }
        }
    }
    warnings
}

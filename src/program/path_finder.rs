//! A model of Python's path finder: what a dotted name means for a given `sys.path`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::dotted_name::DottedName;
use crate::project::tree::{Folder, Tree, Type};
use crate::resolve::Resolver;

/// What one step of a dotted name stands for.
pub struct Step {
    /// A namespace package has none.
    pub file: Option<PathBuf>,
    /// Where its submodules are looked for. A plain module has nowhere.
    pub folders: Vec<Arc<Folder>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Holding {
    /// A module, or a package with an `__init__.py`.
    Module,
    /// A folder with no `__init__.py`. It loses to a module of that name anywhere on `sys.path`.
    Namespace,
}

/// One for each of `names`, up to the first that is not found.
pub fn follow(tree: &Tree, path: &[&Path], names: &[impl AsRef<str>]) -> Vec<Step> {
    let top: Vec<_> = path.iter().map(|folder| tree.folder(folder)).collect();
    let mut steps: Vec<Step> = Vec::new();
    for name in names {
        match find(tree, steps.last().map_or(&top, |above| &above.folders), name.as_ref()) {
            Some(step) => steps.push(step),
            None => break,
        }
    }
    steps
}

/// Whether `name` fails to lead to `file`, with `path` as `sys.path`. Gives the first steps of the
/// name that mean something else, and the file that they mean, if any. For `lib.X`, a `lib.py`
/// beside the folder `lib` gives `lib` and that file.
pub fn find_mismatch(
    tree: &Tree,
    path: &[&Path],
    name: &DottedName,
    file: &Path,
) -> Option<(String, Option<PathBuf>)> {
    let found = follow(tree, path, &name.steps);
    let is_right = |count: usize| {
        found.get(count - 1).is_some_and(|step| match count == name.steps.len() {
            true => step.file.as_deref() == Some(file),
            false => step.folders.iter().any(|folder| folder.path == name.path_after(count)),
        })
    };
    let count = (1..=name.steps.len()).find(|&count| !is_right(count))?;
    Some((name.steps[..count].join("."), found.get(count - 1).and_then(|step| step.file.clone())))
}

pub fn is_zip(resolver: &Resolver, folder: &Path) -> bool {
    folder.extension().is_some_and(|ending| ending == "zip")
        && resolver.tree().storage.follow(folder) == Some(Type::File)
}

/// The names that an import may find in a folder or a zip, each once.
pub fn names_in(resolver: &Resolver, folder: &Path) -> Vec<String> {
    let mut names = match is_zip(resolver, folder) {
        true => resolver.modules_in_zip(folder),
        false => {
            let folder = resolver.tree().folder(folder);
            let stems = folder.entries().iter().filter_map(|it| str::from_utf8(it.stem()).ok());
            stems.filter(|stem| !stem.is_empty()).map(str::to_owned).collect()
        }
    };
    names.sort_unstable();
    names.dedup();
    names
}

/// Each name that an import finds in a folder or a zip, with what it stands for.
pub fn holdings(resolver: &Resolver, folder: &Path) -> impl Iterator<Item = (String, Holding)> {
    let names = names_in(resolver, folder).into_iter();
    names.filter_map(move |name| holding(resolver, folder, &name).map(|held| (name, held)))
}

/// What one of [`names_in`] stands for in its folder.
pub fn holding(resolver: &Resolver, folder: &Path, name: &str) -> Option<Holding> {
    if is_zip(resolver, folder) {
        return Some(Holding::Module);
    }
    let step = find(resolver.tree(), &[resolver.tree().folder(folder)], name)?;
    Some(if step.file.is_some() { Holding::Module } else { Holding::Namespace })
}

/// In each folder a package comes before a module. Folders with no `__init__` count only if no
/// folder has either, and then together.
fn find(tree: &Tree, folders: &[Arc<Folder>], name: &str) -> Option<Step> {
    let mut portions = Vec::new();
    for folder in folders {
        let child = folder.leads_to(name, Type::Folder).map(|_| tree.child(folder, name));
        if let Some(init) = child.as_ref().and_then(|child| module_file(child, "__init__")) {
            return Some(Step { file: Some(init), folders: Vec::from_iter(child) });
        }
        if let Some(file) = module_file(folder, name) {
            return Some(Step { file: Some(file), folders: Vec::new() });
        }
        portions.extend(child);
    }
    (!portions.is_empty()).then_some(Step { file: None, folders: portions })
}

/// An extension module for any Python comes first, then source, then bytecode.
fn module_file(folder: &Folder, name: &str) -> Option<PathBuf> {
    let prefix = format!("{name}.");
    let rank = |file: &&str| match &file[prefix.len()..] {
        "py" => Some(1),
        "pyc" => Some(2),
        _ => (file.ends_with(".so") || file.ends_with(".pyd")).then_some(0),
    };
    let files = folder.names_starting(&prefix).filter(|file| rank(file).is_some());
    let files = files.filter(|file| folder.leads_to(file, Type::File).is_some());
    files.min_by_key(rank).map(|file| folder.join(file))
}

#[test]
fn each_of_pythons_rules_holds() {
    for (files, expected) in [
        ("a/p/m.py b/p/m.py", Some("/a/p/m.py")),
        ("a/p/other.py b/p/m.py", Some("/b/p/m.py")),
        ("a/p/m.py b/p/__init__.py b/p/m.py", Some("/b/p/m.py")),
        ("a/p/__init__.py b/p/m.py", None),
        ("a/p/m.py b/p.py", None),
        ("a/p/m.py a/p/m/__init__.py", Some("/a/p/m/__init__.py")),
        ("a/p/m.py a/p/m/data.txt a/p/m.pyc", Some("/a/p/m.py")),
        ("a/p/m.py a/p/m.abi3.so", Some("/a/p/m.abi3.so")),
    ] {
        let tree = crate::project::tree::memory::tree(files);
        let steps = follow(&tree, &[Path::new("/a"), Path::new("/b")], &["p", "m"]);
        let found = steps.get(1).and_then(|step| step.file.as_deref());
        assert_eq!(found, expected.map(Path::new), "{files}");
    }
}

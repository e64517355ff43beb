//! A model of Python's path finder: what a dotted name means for a given `sys.path`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::project::tree::{Folder, Tree, Type};

/// What one step of a dotted name stands for.
pub struct Step {
    /// A namespace package has none.
    pub file: Option<PathBuf>,
    /// Where its submodules are looked for. A plain module has nowhere.
    pub folders: Vec<Arc<Folder>>,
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
    let entries = folder.entries();
    let from = entries.partition_point(|entry| entry.name.as_encoded_bytes() < prefix.as_bytes());
    let namesakes = entries[from..].iter().filter_map(|entry| entry.name.to_str());
    let extensions = namesakes
        .take_while(|file| file.starts_with(&prefix))
        .filter(|file| file.ends_with(".so") || file.ends_with(".pyd"));
    let mut files =
        extensions.map(str::to_owned).chain([format!("{name}.py"), format!("{name}.pyc")]);
    files.find(|file| folder.leads_to(file, Type::File).is_some()).map(|file| folder.join(file))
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

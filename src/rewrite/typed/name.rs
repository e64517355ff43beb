//! The name by which a twin imports the target of its load.

use std::path::{Path, PathBuf};

use crate::format::PlainImport;
use crate::program::dotted_name::{DottedName, Takes, bare_name, stem};
use crate::program::path_finder::find_mismatch;
use crate::project::CodeSettings;
use crate::project::layout::Layout;
use crate::project::tree::Tree;
use crate::report::TargetKind;
use crate::resolve::{Resolution, Resolver};
use crate::syntax::is_identifier;

/// `None` if a checker could take every such import for another file. `folder` is the importer's.
pub fn import_of(
    resolver: &Resolver,
    settings: &CodeSettings,
    folder: &Path,
    name: &str,
    resolution: &Resolution,
) -> Option<PlainImport> {
    let (tree, target) = (resolver.tree(), resolution.target()?);
    let file = resolver.real(target);
    if resolution.kind == TargetKind::Archive || bare_name(&file) != bare_name(&target.file) {
        return None;
    }
    let takes =
        if resolution.kind == TargetKind::Attribute { Takes::Attribute } else { Takes::Module };
    let dotted = match DottedName::from_nearest(&settings.src, &file) {
        Some(dotted) => dotted,
        None => name_for_mypy(tree, &file, settings.top.as_deref())?,
    };
    if settings.top.as_ref().is_some_and(|top| dotted.path_after(1) == *top) {
        // The root is a package, and each clone may give it another name.
        return dotted.relative_import(takes, name, folder);
    }
    let root = Layout::usual_source_folders(&settings.import_root);
    let others = if settings.src.is_empty() { &root[..] } else { &settings.src };
    let path = Vec::from_iter(others.iter().chain([&dotted.base]).map(PathBuf::as_path));
    let is_right = dotted.can_be_spelled() && find_mismatch(tree, &path, &dotted, &file).is_none();
    is_right.then(|| dotted.absolute_import(takes, name))
}

/// mypy names a file from the highest package above it, or else by itself. Under any other name it
/// would find the file twice. The names of `top` and of the folders above it do not count.
fn name_for_mypy(tree: &Tree, file: &Path, top: Option<&Path>) -> Option<DottedName> {
    let stem = stem(file);
    let is_named = |folder: &&Path| match top {
        Some(top) if top.starts_with(folder) => top == *folder,
        _ => folder.file_name().and_then(|name| name.to_str()).is_some_and(is_identifier),
    };
    let is_package = |folder: &&Path| {
        ["__init__.py", "__init__.pyi"].iter().any(|init| tree.folder(folder).get(init).is_some())
    };
    let highest = stem.ancestors().skip(1).take_while(is_named).filter(is_package).last();
    DottedName::from(highest.unwrap_or(&stem).parent()?, file)
}

#[test]
fn mypy_starts_a_name_at_the_highest_package_in_the_project() {
    let tree = crate::project::tree::memory::tree(
        "__init__.py p/src/app/__init__.pyi p/src/app/data/X.py p/lib/Y.py",
    );
    let name =
        |file: &str| name_for_mypy(&tree, Path::new(file), Some(Path::new("/p"))).unwrap().dotted();
    assert_eq!(name("/p/src/app/data/X.py"), "app.data.X");
    assert_eq!(name("/p/lib/Y.py"), "Y");
}

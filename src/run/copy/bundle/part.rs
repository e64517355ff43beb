//! A part of a bundle: the module, zip or package that comes along for one target.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::project::tree::{INIT, Tree, Type};

#[derive(PartialEq, Debug)]
pub struct BundlePart {
    /// Its real path on the disk.
    pub origin: PathBuf,
    pub kind: Type,
    /// Its name at the top of the bundle.
    pub name: OsString,
}

impl BundlePart {
    /// `target` is a file as the search found it, whose real path lies outside `source`.
    pub fn of(tree: &Tree, source: &Path, target: &Path) -> Self {
        let real = tree.real(target);
        let folders = real.ancestors().skip(1).take_while(|folder| !source.starts_with(folder));
        let package = folders.filter(|folder| tree.folder(folder).get(INIT).is_some()).last();
        // A link gives its own name to the module or package that it leads to.
        let imported = if target.ends_with(INIT) { target.parent() } else { Some(target) };
        let mut name = name_of(imported.unwrap_or(target));
        match package {
            Some(package) => {
                if real != package.join(INIT) {
                    name = name_of(package);
                }
                Self { origin: package.into(), kind: Type::Folder, name }
            }
            None => {
                // A package that holds the source cannot come whole, so its `__init__.py` becomes a
                // module. As a reference, it then still has the rest of the bundle below it.
                if target.ends_with(INIT) {
                    name.push(".py");
                }
                Self { origin: real, kind: Type::File, name }
            }
        }
    }
}

fn name_of(path: &Path) -> OsString {
    path.file_name().unwrap_or_default().into()
}

#[test]
fn a_target_comes_in_the_outermost_package_that_does_not_hold_the_source() {
    let files = "p/__init__.py p/api/a.py p/lib/X.py p/lib/db/__init__.py p/lib/db/sql/Y.py";
    let tree = crate::project::tree::memory::tree(files);
    for (target, origin, kind, name) in [
        ("/p/lib/X.py", "/p/lib/X.py", Type::File, "X.py"),
        ("/p/lib/db/sql/Y.py", "/p/lib/db", Type::Folder, "db"),
        ("/p/lib/db/__init__.py", "/p/lib/db", Type::Folder, "db"),
        ("/p/__init__.py", "/p/__init__.py", Type::File, "p.py"),
    ] {
        let part = BundlePart::of(&tree, Path::new("/p/api"), Path::new(target));
        assert_eq!(part, BundlePart { origin: origin.into(), kind, name: name.into() });
    }
}

//! A part of a bundle: the module, zip or package that comes to the top for a load or for `--include`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::layout::BundleLayout;
use crate::project::Scope;
use crate::project::tree::{INIT, Tree, path};
use crate::report::{Code, ListedImport, Problem};
use crate::run::copy::omission::Omission;

impl BundleLayout<'_> {
    /// Brings a file that a FooFinder import or a load has found, so that its search finds the copy.
    pub fn bring_target(&mut self, import: &ListedImport, target: &Path) -> Result<(), Problem> {
        let (source, tree) = (self.selection.source, self.selection.project.tree);
        if target.starts_with(source) {
            return Ok(());
        }
        let real = tree.real(target);
        if self.contents.in_copy(&real).is_none() {
            self.bring_part(target)?;
        }
        let Some(place) = self.contents.in_copy(&real) else { return Ok(()) };
        let (target, place) = match (target.parent(), place.parent()) {
            _ if !target.ends_with(INIT) => (target, &*place),
            (Some(package), Some(copy)) if place.ends_with(INIT) && copy != source => {
                (package, copy)
            }
            // A package that holds the source has come as one module.
            _ => return Ok(()),
        };
        let importer = self.contents.in_copy(&import.importer);
        let from = importer.as_deref().and_then(Path::parent).unwrap_or(source);
        let is_in_sight = import.reference.is_some()
            || place.starts_with(from)
            || place.parent().is_some_and(|folder| from.starts_with(folder));
        let name = name_of(target);
        match (place.ends_with(&name), is_in_sight) {
            (true, true) => Ok(()),
            // No link of the source has given it this place, so an ordinary import or a package has.
            (true, false) if !place.exists() => Err(self.out_of_sight(target, place)),
            _ => self.bring(&source.join(name), target),
        }
    }

    /// Brings what `--include` matches outside the source, unless the bundle has it.
    pub fn bring_included(&mut self, path: &Path) -> Result<(), Problem> {
        let real = self.selection.project.tree.real(path);
        if self.selection.omission(&real) == Some(Omission::Secret) {
            self.left.diagnostics.push(self.selection.secret_left_out(&real));
        }
        if self.contents.in_copy(&real).is_some() { Ok(()) } else { self.bring_part(path) }
    }

    fn bring_part(&mut self, target: &Path) -> Result<(), Problem> {
        let source = self.selection.source;
        let BundlePart { origin, name } =
            BundlePart::of(self.selection.project.tree, source, target);
        match origin.ends_with(INIT) {
            true => self.bring_lone_init(&source.join(name), &origin),
            false => self.bring(&source.join(name), &origin),
        }
    }

    /// A package that holds the source cannot come whole.
    pub fn bring_lone_init(&mut self, place: &Path, init: &Path) -> Result<(), Problem> {
        self.bring(place, init)?;
        // An empty file that keeps its name has lost nothing that it could need.
        if place.ends_with(INIT) && init.metadata().is_ok_and(|found| found.len() == 0) {
            return Ok(());
        }
        let name = path::shown(place, self.selection.source);
        let message = format!(
            "this package holds the folder that is copied, so only this file comes along, as the module {name}"
        );
        let help = "if it needs its other files, copy the package's folder instead";
        let warning = Problem::new(Code::LeftOut, message).help(help);
        self.left.diagnostics.push(warning.in_file(self.selection.project.show(init)));
        Ok(())
    }

    fn out_of_sight(&self, target: &Path, place: &Path) -> Problem {
        let target = self.selection.project.show(target);
        let place = path::shown(place, self.selection.source);
        let message = format!(
            "{target} must be {place} in the bundle, where the search from this file does not find it"
        );
        Problem::new(Code::Ambiguous, message).help("import the file in one way only")
    }
}

#[derive(PartialEq, Debug)]
struct BundlePart {
    /// Its real path on the disk.
    origin: PathBuf,
    /// Its name at the top of the bundle.
    name: OsString,
}

impl BundlePart {
    /// `target` is a file as the search found it, whose real path lies outside `source`.
    fn of(tree: &Tree, source: &Path, target: &Path) -> Self {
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
                Self { origin: package.into(), name }
            }
            None => {
                // A package that holds the source cannot come whole, so its `__init__.py` becomes a
                // module. As a reference, it then still has the rest of the bundle below it.
                if target.ends_with(INIT) {
                    name.push(".py");
                }
                Self { origin: real, name }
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
    for (target, origin, name) in [
        ("/p/lib/X.py", "/p/lib/X.py", "X.py"),
        ("/p/lib/db/sql/Y.py", "/p/lib/db", "db"),
        ("/p/lib/db/__init__.py", "/p/lib/db", "db"),
        ("/p/__init__.py", "/p/__init__.py", "p.py"),
    ] {
        let part = BundlePart::of(&tree, Path::new("/p/api"), Path::new(target));
        assert_eq!(part, BundlePart { origin: origin.into(), name: name.into() });
    }
}

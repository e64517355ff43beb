//! The dotted name of a file, and the proof that Python's path finder leads back to it.

use std::path::{Path, PathBuf};

use unicode_normalization::is_nfkc;

use super::{Obstacle, path_finder};
use crate::format::HOOK;
use crate::project::ImportPath;
use crate::project::tree::{INIT, Tree, Type};
use crate::resolve::{Resolver, stdlib};
use crate::syntax::is_identifier;

/// A module's name, as seen from one folder.
pub struct DottedName {
    pub base: PathBuf,
    pub steps: Vec<String>,
    pub file: PathBuf,
}

/// The path of a module without `.py`, or of a package's folder.
fn stem(file: &Path) -> PathBuf {
    if file.ends_with(INIT) {
        file.parent().unwrap_or(file).into()
    } else {
        file.with_extension("")
    }
}

pub fn can_be_imported(step: &str) -> bool {
    is_identifier(step) && is_nfkc(step) && !matches!(step, "async" | "await" | HOOK)
}

impl DottedName {
    fn from(base: &Path, file: &Path) -> Option<Self> {
        let stem = stem(file);
        let steps =
            stem.strip_prefix(base).ok()?.iter().map(|step| step.to_string_lossy().into_owned());
        let name = Self { base: base.into(), steps: steps.collect(), file: file.into() };
        (!name.steps.is_empty()).then_some(name)
    }

    /// The name from the nearest folder of the import path above the file.
    pub fn on_path(path: &ImportPath, file: &Path) -> Option<Self> {
        path.folders
            .iter()
            .filter_map(|base| Self::from(base, file))
            .min_by_key(|name| name.steps.len())
    }

    /// The name that mypy gives a file: from the highest package above it, or else its own. Under
    /// any other name, mypy would find the file twice.
    pub fn for_checkers(tree: &Tree, file: &Path) -> Option<Self> {
        let stem = stem(file);
        let is_named = |folder: &&Path| {
            folder.file_name().and_then(|name| name.to_str()).is_some_and(is_identifier)
        };
        let is_package = |folder: &&Path| tree.folder(folder).leads_to(INIT, Type::File).is_some();
        let highest = stem.ancestors().skip(1).take_while(is_named).filter(is_package).last();
        Self::from(highest.unwrap_or(&stem).parent()?, file)
    }

    pub fn dotted(&self) -> String {
        self.steps.join(".")
    }

    /// The folder, or the module without `.py`, that the first `count` steps name.
    pub fn path_after(&self, count: usize) -> PathBuf {
        self.steps[..count].iter().fold(self.base.clone(), |path, step| path.join(step))
    }
}

impl Resolver<'_> {
    /// Whether the name leads to its file, with `path` as `sys.path`.
    pub(super) fn check_leads_back(
        &self,
        name: &DottedName,
        path: &[&Path],
    ) -> Result<(), Obstacle> {
        if let Some(step) = name.steps.iter().find(|step| !can_be_imported(step)) {
            let cause = format!("`{step}` cannot stand in an import");
            return Err(Obstacle::new(cause, "rename it, or name a folder below it with --src"));
        }
        let top = &name.steps[0];
        if stdlib::has(top) || top == "__main__" {
            let cause = format!("Python has a module `{top}` of its own");
            return Err(Obstacle::new(cause, "rename it, or move it into a package"));
        }
        let found = path_finder::follow(self.tree(), path, &name.steps);
        for count in 1..=name.steps.len() {
            let step = found.get(count - 1);
            let file = step.and_then(|step| step.file.as_deref());
            let is_right = match count == name.steps.len() {
                true => file == Some(&name.file),
                false => step.is_some_and(|step| {
                    step.folders.iter().any(|folder| folder.path == name.path_after(count))
                }),
            };
            if is_right {
                continue;
            }
            let start = name.steps[..count].join(".");
            return Err(match file {
                Some(rival) => Obstacle::new(
                    format!("`{start}` could mean {}", self.scope.show(rival)),
                    "rename one of the two",
                ),
                None => Obstacle::new(format!("`{start}` is not there"), "check it out"),
            });
        }
        Ok(())
    }
}

#[test]
fn a_name_starts_at_the_nearest_folder_or_for_checkers_at_the_highest_package() {
    let tree = crate::project::tree::memory::tree("src/app/__init__.py src/app/data/X.py lib/Y.py");
    let path = ImportPath::default_at(Path::new("/"));
    let names = |file: &str| {
        let file = Path::new(file);
        [DottedName::on_path(&path, file), DottedName::for_checkers(&tree, file)]
            .map(|name| name.unwrap().dotted())
    };
    assert_eq!(names("/src/app/data/X.py"), ["app.data.X"; 2]);
    assert_eq!(names("/src/app/__init__.py"), ["app"; 2]);
    assert_eq!(names("/lib/Y.py"), ["lib.Y", "Y"]);
}

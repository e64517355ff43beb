//! The dotted name of a file, and the import statements that spell it.

use std::path::{Path, PathBuf};

use unicode_normalization::is_nfkc;

use crate::format::{HOOK, PlainImport};
use crate::project::tree::INIT;
use crate::resolve::stdlib;
use crate::syntax::is_identifier;

/// A module's name, as seen from one folder on `sys.path`.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct DottedName {
    pub base: PathBuf,
    pub steps: Vec<String>,
}

/// What an import takes: the named module itself, or one of its attributes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Takes {
    Module,
    Attribute,
}

/// The path of a module without `.py`, or of a package's folder.
pub fn stem(file: &Path) -> PathBuf {
    if file.ends_with(INIT) {
        file.parent().unwrap_or(file).into()
    } else {
        file.with_extension("")
    }
}

/// The name under which a load registers a file.
pub fn bare_name(file: &Path) -> String {
    stem(file).file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn can_be_imported(step: &str) -> bool {
    is_identifier(step) && is_nfkc(step) && !matches!(step, "async" | "await" | HOOK)
}

impl DottedName {
    pub fn from(base: &Path, file: &Path) -> Option<Self> {
        let stem = stem(file);
        let steps = stem.strip_prefix(base).ok()?.iter();
        let steps: Vec<String> = steps.map(|step| step.to_string_lossy().into_owned()).collect();
        (!steps.is_empty()).then(|| Self { base: base.into(), steps })
    }

    /// The name from the nearest of `folders` above the file.
    pub fn from_nearest(folders: &[PathBuf], file: &Path) -> Option<Self> {
        let names = folders.iter().filter_map(|base| Self::from(base, file));
        names.min_by_key(|name| name.steps.len())
    }

    pub fn dotted(&self) -> String {
        self.steps.join(".")
    }

    /// The folder, or the module without `.py`, that the first `count` steps name.
    pub fn path_after(&self, count: usize) -> PathBuf {
        self.steps[..count].iter().fold(self.base.clone(), |path, step| path.join(step))
    }

    /// Whether an absolute import can spell the name, and Python would look for it on `sys.path`.
    pub fn can_be_spelled(&self) -> bool {
        self.invalid_step().is_none() && !self.is_reserved()
    }

    pub fn invalid_step(&self) -> Option<&str> {
        self.steps.iter().map(String::as_str).find(|step| !can_be_imported(step))
    }

    /// Whether Python has a module of its own with the name of the first step.
    pub fn is_reserved(&self) -> bool {
        stdlib::has(&self.steps[0]) || self.steps[0] == "__main__"
    }

    /// `from a.b import name`, or `import name`.
    pub fn absolute_import(&self, takes: Takes, name: &str) -> PlainImport {
        let from = self.steps_after_from(takes);
        PlainImport { from: (!from.is_empty()).then(|| from.join(".")), name: name.into() }
    }

    /// `from ..b import name`, for a file in `folder`. `None` unless the two share the first step.
    pub fn relative_import(&self, takes: Takes, name: &str, folder: &Path) -> Option<PlainImport> {
        let from = self.steps_after_from(takes);
        let own: Vec<_> = folder.strip_prefix(&self.base).ok()?.iter().collect();
        let common = own.iter().zip(from).take_while(|(own, step)| **own == step.as_str()).count();
        let rest = &from[common..];
        let dots = ".".repeat(own.len() - common + 1);
        (common > 0 && rest.iter().all(|step| can_be_imported(step)))
            .then(|| PlainImport { from: Some(dots + &rest.join(".")), name: name.into() })
    }

    fn steps_after_from(&self, takes: Takes) -> &[String] {
        &self.steps[..self.steps.len() - usize::from(takes == Takes::Module)]
    }
}

#[test]
fn a_name_is_spelled_from_the_nearest_folder_or_from_the_importer() {
    let folders = ["/".into(), "/src".into()];
    let name = DottedName::from_nearest(&folders, Path::new("/src/app/lib/X.py")).unwrap();
    assert_eq!(name.absolute_import(Takes::Module, "X").from.as_deref(), Some("app.lib"));
    let relative = |takes, folder: &str| name.relative_import(takes, "X", Path::new(folder))?.from;
    assert_eq!(relative(Takes::Module, "/src/app/lib").as_deref(), Some("."));
    assert_eq!(relative(Takes::Attribute, "/src/app/a/b").as_deref(), Some("...lib.X"));
    assert_eq!(relative(Takes::Module, "/src/other"), None);
}

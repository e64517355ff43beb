//! A package that lists its own modules finds a new loader among them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::{Warning, text};
use crate::format::PREFIX;
use crate::project::Scope;
use crate::project::tree::{Folder, INIT, Tree};
use crate::report::{Code, Problem};

/// The functions by which a package lists its own modules.
const LISTERS: [&str; 6] =
    ["iter_modules", "walk_packages", "listdir", "scandir", "iterdir", "glob("];

/// The listing file lies in the package or beside it.
pub fn warnings<'a>(
    tree: &Tree,
    scope: &dyn Scope,
    loaders: &BTreeSet<&'a Path>,
) -> Vec<Warning<'a>> {
    let mut by_folder = FxHashMap::default();
    let mut warning = |loader: &'a Path| {
        let package = tree.holder(loader);
        let name = package.path.file_name()?.to_str()?;
        let mut nearby = [Some(&package), package.parent.as_ref()].into_iter().flatten();
        let lister = nearby.find_map(|folder| {
            let listers = by_folder.entry(folder.path.clone());
            listers.or_insert_with(|| listers_in(tree, folder)).get(name).cloned()
        })?;
        let message = format!(
            "{} lists the modules of this package, and will now find `{PREFIX}` among them",
            scope.show(&lister)
        );
        let help = "have it skip names that start with `_`, or put the loader elsewhere with --loader-dir, or pass --loader inline";
        Some((loader, Problem::new(Code::LoaderPlace, message).help(help)))
    };
    loaders.iter().filter_map(|loader| warning(loader)).collect()
}

/// The first file of a folder that lists each package, by the package's name.
fn listers_in(tree: &Tree, folder: &Folder) -> FxHashMap<String, PathBuf> {
    let mut listers = FxHashMap::default();
    let files = folder.entries().iter().map(|entry| folder.join(&entry.name));
    for file in files.filter(|file| file.extension().is_some_and(|ending| ending == "py")) {
        let own_package = folder.path.file_name().and_then(|name| name.to_str());
        let text = text(tree, &file);
        let own_package = if file.ends_with(INIT) { own_package } else { None };
        for name in listed_packages(&text, own_package) {
            listers.entry(name.to_owned()).or_insert_with(|| file.clone());
        }
    }
    listers
}

/// The packages whose `__path__` a text lists. An `__init__.py` can also list its own folder.
fn listed_packages<'t>(text: &'t str, own_package: Option<&'t str>) -> Vec<&'t str> {
    let holds = |words: &[&str]| words.iter().any(|word| text.contains(word));
    if !holds(&LISTERS) || holds(&["startswith(\"_\")", "startswith('_')"]) {
        return Vec::new();
    }
    let is_in_name = |letter: char| letter.is_alphanumeric() || letter == '_';
    let name_before = |(at, _)| &text[text[..at].trim_end_matches(is_in_name).len()..at];
    let named = text.match_indices(".__path__").map(name_before);
    let own = if holds(&["__path__", "__file__"]) { own_package } else { None };
    named.chain(own).collect()
}

#[test]
fn a_listing_that_skips_private_names_does_no_harm() {
    let listing = "for found in iter_modules(app.plugins.__path__): use(found)";
    assert_eq!(listed_packages(listing, None), ["plugins"]);
    assert_eq!(listed_packages("listdir(dirname(__file__))", Some("own")), ["own"]);
    assert!(listed_packages(&format!("{listing}; name.startswith('_')"), None).is_empty());
}

//! Code that lists the modules of a folder, as a search for plugins does, would find a new loader
//! among them.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::format::PREFIX;
use crate::project::layout::Layout;
use crate::project::tree::path::{is_py, is_within};
use crate::project::tree::{Folder, INIT, Tree};
use crate::project::{CodeSettings, Memo};
use crate::report::{Code, Problem};

/// The functions by which code lists modules.
const LISTERS: [&str; 6] =
    ["iter_modules", "walk_packages", "listdir", "scandir", "iterdir", "glob("];

/// For each folder that has been read, the first of its files that lists a folder of each name.
#[derive(Default)]
pub struct Listers(Memo<OsString, Arc<FxHashMap<String, PathBuf>>>);

impl Listers {
    /// The harm of a loader in a folder that a file in it, or beside it, lists.
    pub fn harm(
        &self,
        layout: &Layout,
        settings: &CodeSettings,
        folder: &Arc<Folder>,
    ) -> Option<Problem> {
        let name = folder.path.file_name()?.to_str()?;
        let is_in_project =
            |it: &&Arc<Folder>| settings.top.as_ref().is_none_or(|top| is_within(&it.path, top));
        let package = folder.get(INIT).and(Some(folder));
        let mut nearby = package.into_iter().chain(folder.parent.iter().filter(is_in_project));
        let lister = nearby.find_map(|nearby| {
            let read = || Arc::new(listers_in(layout.tree, nearby));
            self.0.get(nearby.path.as_os_str(), read).get(name).cloned()
        })?;
        let message = format!(
            "the loader is inline, since {} lists the modules of {}, and would find `{PREFIX}` among them",
            layout.scope.show(&lister),
            layout.scope.show(&folder.path)
        );
        let help = "for less code, have it skip names that start with `_`, and run --loader shared";
        Some(Problem::new(Code::LoaderPlace, message).help(help))
    }
}

fn listers_in(tree: &Tree, folder: &Folder) -> FxHashMap<String, PathBuf> {
    let mut listers = FxHashMap::default();
    let own_name = folder.path.file_name().and_then(|name| name.to_str());
    let own_package = folder.get(INIT).and(own_name);
    let files = folder.entries().iter().map(|entry| folder.join(&entry.name));
    for file in files.filter(|file| is_py(file)) {
        // A file that cannot be read gives no cause for an inline loader.
        let bytes = tree.read_source(&file).unwrap_or_default();
        let text = String::from_utf8_lossy(&bytes);
        for name in listed_folders(&text, own_package, file.ends_with(INIT)) {
            listers.entry(name.to_owned()).or_insert_with(|| file.clone());
        }
    }
    listers
}

/// The names of the folders whose modules a text lists. `own_package` is the package that holds it.
fn listed_folders<'t>(text: &'t str, own_package: Option<&'t str>, is_init: bool) -> Vec<&'t str> {
    let holds = |text: &str, words: &[&str]| words.iter().any(|word| text.contains(word));
    if !holds(text, &LISTERS) || holds(text, &["startswith(\"_\")", "startswith('_')"]) {
        return Vec::new();
    }
    // iter_modules(app.plugins.__path__)
    let is_in_name = |letter: char| letter.is_alphanumeric() || letter == '_';
    let name_before = |(at, _)| &text[text[..at].trim_end_matches(is_in_name).len()..at];
    let mut names = Vec::from_iter(text.match_indices(".__path__").map(name_before));
    // glob("plugins/*.py")
    let lists_modules = |line: &&str| {
        holds(line, &LISTERS[..2])
            || (holds(line, &LISTERS)
                && holds(text, &["import_module", "run_path", "__import__", "spec_from"]))
    };
    for line in text.lines().filter(lists_modules) {
        let strings = line.split(['"', '\'']).skip(1).step_by(2);
        names.extend(strings.filter_map(|path| path.split('/').rfind(|step| !step.contains('*'))));
    }
    // listdir(dirname(__file__))
    let lists_own_folder = match is_init {
        true => holds(text, &["__path__", "__file__"]),
        false => text.lines().filter(lists_modules).any(|line| line.contains("__file__")),
    };
    names.extend(own_package.filter(|_| lists_own_folder));
    names
}

#[test]
fn a_listing_does_harm_unless_it_skips_private_names_or_reads_only_data() {
    let listing = "for found in iter_modules(app.plugins.__path__): use(found)";
    assert_eq!(listed_folders(listing, None, false), ["plugins"]);
    assert_eq!(listed_folders("listdir(dirname(__file__))", Some("own"), true), ["own"]);
    assert_eq!(listed_folders("for f in glob('a/jobs/*.py'): run_path(f)", None, false), ["jobs"]);
    assert!(listed_folders("for f in glob('lib/*.csv'): read(f)", None, false).is_empty());
    assert!(listed_folders(&format!("{listing}; name.startswith('_')"), None, false).is_empty());
}

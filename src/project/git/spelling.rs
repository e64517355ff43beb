//! Where git's paths meet the disk's. The two may differ in letter case, and in how an accent is
//! encoded. A listing takes on the disk's spelling here, so all other code compares paths exactly.

use std::ffi::OsString;
use std::path::Path;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::checkout::Checkout;
use crate::project::tree::path;

/// The pathspec that finds `way` in the index however it is spelled there. `None` asks for all.
pub fn pathspec(way: &Path, checkout: Checkout) -> Option<OsString> {
    let may_differ = checkout.ignores_case || checkout.composes_accents;
    // Git's `icase` knows only ASCII.
    if may_differ && !way.as_os_str().is_ascii() {
        return None;
    }
    let mut pathspec =
        OsString::from(if checkout.ignores_case { ":(literal,icase)" } else { ":(literal)" });
    pathspec.push(way);
    Some(pathspec)
}

/// The names in one folder, by what git takes them for.
type Names = FxHashMap<String, Vec<String>>;

pub struct Speller<'a> {
    top: &'a Path,
    checkout: Checkout,
    /// By the folder's path below the top.
    folders: FxHashMap<String, Names>,
}

impl<'a> Speller<'a> {
    /// `None` where git and the disk always agree.
    pub fn new(top: &'a Path, checkout: Checkout) -> Option<Self> {
        let may_differ = checkout.ignores_case || checkout.composes_accents;
        may_differ.then(|| Self { top, checkout, folders: FxHashMap::default() })
    }

    /// A path of git's as the disk spells it. A step that is not on the disk stays as it is.
    pub fn on_disk(&mut self, way: &str) -> String {
        let mut spelled = String::new();
        for step in way.split('/') {
            if !self.folders.contains_key(&spelled) {
                self.folders.insert(spelled.clone(), self.names_in(&spelled));
            }
            let alike = self.folders[&spelled].get(&fold(step, self.checkout));
            let other = alike.filter(|names| !names.iter().any(|name| name == step));
            spelled += other.and_then(|names| names.iter().min()).map_or(step, String::as_str);
            spelled.push('/');
        }
        spelled.pop();
        spelled
    }

    /// A walk reports a folder that cannot be listed.
    fn names_in(&self, folder: &str) -> Names {
        let entries = path::follow(self.top, folder.as_bytes()).read_dir().into_iter().flatten();
        let mut names = Names::default();
        for name in entries.flatten().filter_map(|entry| entry.file_name().into_string().ok()) {
            names.entry(fold(&name, self.checkout)).or_default().push(name);
        }
        names
    }
}

fn fold(name: &str, checkout: Checkout) -> String {
    let name: String = if checkout.composes_accents { name.nfc().collect() } else { name.into() };
    if checkout.ignores_case { name.to_lowercase() } else { name }
}

#[test]
fn letter_case_and_accents_follow_the_disk() {
    let top = tempfile::tempdir().unwrap();
    std::fs::create_dir_all(top.path().join("docs/e\u{301}")).unwrap();
    let checkout = Checkout::from_answer(b"core.ignorecase true\ncore.precomposeunicode true\n");
    let mut speller = Speller::new(top.path(), checkout).unwrap();
    assert_eq!(speller.on_disk("Docs/\u{c9}/Gone.py"), "docs/e\u{301}/Gone.py");
}

//! The rules of the `.gitignore` files above a folder.
//!
//! They count only where git gives no answer: outside a repository, in one that it cannot read,
//! and inside an ignored folder that was named as a PATH.

use std::iter::successors;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use ignore::gitignore::{Gitignore, GitignoreBuilder};

pub struct IgnoreFiles {
    folder: PathBuf,
    /// `None` at the top of a repository or a project.
    above: Option<Arc<IgnoreFiles>>,
    /// The rules above that top, which only a copy heeds. They are made when it asks.
    beyond: OnceLock<Option<Arc<IgnoreFiles>>>,
    /// From the strongest rules to the weakest. Most runs never read them.
    own: OnceLock<Vec<Gitignore>>,
    is_ignored: OnceLock<bool>,
}

impl IgnoreFiles {
    pub fn new(folder: &Path, above: Option<Arc<Self>>) -> Arc<Self> {
        Arc::new(Self {
            folder: folder.into(),
            above,
            beyond: OnceLock::new(),
            own: OnceLock::new(),
            is_ignored: OnceLock::new(),
        })
    }

    /// Whether a rule matches an entry of this folder, or a folder above it.
    pub fn ignore(&self, path: &Path, is_folder: bool) -> bool {
        let folder_is_ignored =
            || self.above.as_ref().is_some_and(|above| above.ignore(&self.folder, true));
        *self.is_ignored.get_or_init(folder_is_ignored) || self.match_entry(path, is_folder)
    }

    /// Whether a rule matches the entry itself.
    pub fn match_entry(&self, path: &Path, is_folder: bool) -> bool {
        first_match(successors(Some(self), |level| level.above.as_deref()), path, is_folder)
    }

    /// Like [`Self::match_entry`], with the rules of every folder up to the top of the file system.
    pub fn match_entry_beyond_root(&self, path: &Path, is_folder: bool) -> bool {
        first_match(successors(Some(self), |level| level.of_parent()), path, is_folder)
    }

    fn of_parent(&self) -> Option<&Self> {
        let beyond = || self.folder.parent().map(|parent| Self::new(parent, None));
        self.above.as_deref().or_else(|| self.beyond.get_or_init(beyond).as_deref())
    }

    fn rules(&self) -> &[Gitignore] {
        self.own.get_or_init(|| {
            let mut rules = Vec::from_iter(self.read(".gitignore"));
            if self.above.is_none() && self.folder.join(".git").exists() {
                rules.extend(self.read(".git/info/exclude"));
                rules.push(GitignoreBuilder::new(&self.folder).build_global().0);
            }
            rules
        })
    }

    /// As git does, this passes over a link, and a file or a line that it cannot read.
    fn read(&self, name: &str) -> Option<Gitignore> {
        let file = self.folder.join(name);
        let bytes =
            file.symlink_metadata().ok()?.is_file().then(|| std::fs::read(&file).ok())??;
        let mut builder = GitignoreBuilder::new(&self.folder);
        for line in String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').lines() {
            let _ = builder.add_line(None, &with_literal_braces(line));
        }
        builder.build().ok()
    }
}

fn first_match<'a>(
    levels: impl Iterator<Item = &'a IgnoreFiles>,
    path: &Path,
    is_folder: bool,
) -> bool {
    let mut verdicts = levels.flat_map(IgnoreFiles::rules).map(|it| it.matched(path, is_folder));
    verdicts.find(|verdict| !verdict.is_none()).is_some_and(|verdict| verdict.is_ignore())
}

/// To git `*.{css,js}` is one odd extension, and to the matcher it would be two.
fn with_literal_braces(rule: &str) -> String {
    rule.replace("\\{", "{").replace("\\}", "}").replace('{', "\\{").replace('}', "\\}")
}

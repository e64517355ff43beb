//! What git ignores in one folder.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, OnceLock};

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use crate::tree::{Folder, path};

#[derive(Clone, Default)]
pub struct Ignores {
    /// From the weakest rules to the strongest.
    layers: Vec<Arc<Gitignore>>,
    repository: Option<Arc<Repository>>,
    /// The folder itself matches a rule, or lies in one that does.
    inside: bool,
}

struct Repository {
    top: PathBuf,
    /// The files that are tracked although a rule matches them, sorted.
    forced: OnceLock<Vec<PathBuf>>,
}

impl Ignores {
    /// The rules of `folder`, given that `self` are those of its parent.
    pub fn enter(&self, folder: &Folder, is_root: bool) -> Self {
        let mut rules = if folder.get(".git").is_some() {
            Self::of_repository(&folder.path)
        } else if is_root && self.repository.is_none() {
            Self::default()
        } else {
            Self { inside: self.inside || self.matches(&folder.path, true), ..self.clone() }
        };
        if folder.get(".gitignore").is_some() {
            rules.add(&folder.path, &folder.join(".gitignore"));
        }
        rules
    }

    fn of_repository(top: &Path) -> Self {
        let repository = Some(Arc::new(Repository { top: top.into(), forced: OnceLock::new() }));
        let mut rules = Self {
            layers: vec![Arc::new(GitignoreBuilder::new(top).build_global().0)],
            repository,
            inside: false,
        };
        // In a worktree or a submodule, `.git` is a file that points to the real folder.
        let pointed = |folder: PathBuf, file: &str, prefix: &str| {
            let text = std::fs::read_to_string(folder.join(file)).ok()?;
            Some(folder.join(text.strip_prefix(prefix)?.trim()))
        };
        let own = pointed(top.into(), ".git", "gitdir:").unwrap_or_else(|| top.join(".git"));
        rules.add(top, &pointed(own.clone(), "commondir", "").unwrap_or(own).join("info/exclude"));
        rules
    }

    /// As git does, this passes over a file or a line that it cannot read.
    fn add(&mut self, folder: &Path, file: &Path) {
        let mut builder = GitignoreBuilder::new(folder);
        let bytes =
            if file.is_file() { std::fs::read(file).unwrap_or_default() } else { Vec::new() };
        for line in String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').lines() {
            let _ = builder.add_line(None, line);
        }
        self.layers.extend(builder.build().ok().filter(|rules| !rules.is_empty()).map(Arc::new));
    }

    fn matches(&self, path: &Path, is_folder: bool) -> bool {
        let mut verdicts = self.layers.iter().rev().map(|layer| layer.matched(path, is_folder));
        verdicts.find(|verdict| !verdict.is_none()).is_some_and(|verdict| verdict.is_ignore())
    }

    /// Whether git ignores an entry of this folder. With `alone`, its folders do not count.
    pub fn ignores(&self, path: &Path, is_folder: bool, alone: bool) -> bool {
        ((self.inside && !alone) || self.matches(path, is_folder))
            && !self.repository.as_ref().is_some_and(|repository| repository.forces(path))
    }
}

impl Repository {
    fn forces(&self, path: &Path) -> bool {
        let forced =
            self.forced.get_or_init(|| tracked(&self.top, &["--ignored", "--exclude-standard"]));
        forced
            .get(forced.partition_point(|file| file.as_path() < path))
            .is_some_and(|file| file.starts_with(path))
    }
}

/// The files below `folder` that git tracks, sorted; none where git or a repository is missing.
pub fn tracked(folder: &Path, filters: &[&str]) -> Vec<PathBuf> {
    let mut git = Command::new("git");
    // A repository's own settings could name a program as its monitor.
    git.args(["-c", "core.fsmonitor=false", "ls-files", "-z", "--cached"]).args(filters);
    git.current_dir(folder).stdin(Stdio::null());
    // A commit hook inherits these for its own repository, which this may not be.
    for variable in ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE"] {
        git.env_remove(variable);
    }
    let listed = git.output().map(|output| output.stdout).unwrap_or_default();
    let mut files: Vec<_> = listed
        .split(|&byte| byte == 0)
        .filter(|name| !name.is_empty())
        .map(|name| path::follow(folder, name))
        .collect();
    files.sort();
    files
}

//! A submodule, as the next commit of a repository around it records it: one of its own commits.

use std::path::Path;

use super::{Listing, Repository, Unreadable};

/// Git's mode for an entry that stands for a submodule.
const SUBMODULE: &str = "160000";

impl Repository {
    /// Whether a clone of what is staged in `committing` would have this file of the submodule.
    pub fn is_staged_in(&self, committing: &Self, file: &Path) -> Result<bool, Unreadable> {
        let list = || {
            let commit = self.recorded_commit(committing)?;
            commit.map(|commit| self.files_of(&commit)).transpose()
        };
        match self.staged.get_or_init(list) {
            // Git lists a linked folder, and nothing that lies in it.
            Ok(Some(files)) => Ok(file.ancestors().any(|path| files.get(path).is_some())),
            // It is no submodule, but its files may be tracked as ordinary ones.
            Ok(None) => Ok(committing.listing(file)?.get(file).is_some_and(|it| it.is_tracked())),
            Err(Unreadable) => Err(Unreadable),
        }
    }

    /// The index has the commit of a submodule, and that commit has those of its own submodules.
    fn recorded_commit(&self, committing: &Self) -> Result<Option<String>, Unreadable> {
        let Some(outer) = &self.outer else { return Ok(None) };
        let mut git = outer.command();
        git.arg("--literal-pathspecs");
        if outer.top == committing.top {
            git.args(["ls-files", "--stage"]);
        } else {
            let Some(commit) = outer.recorded_commit(committing)? else { return Ok(None) };
            git.args(["ls-tree", &commit]);
        }
        git.arg("--").arg(outer.way_to(&self.top));
        Ok(commit_in(&String::from_utf8_lossy(&outer.run(git, &[0])?.stdout)).map(str::to_owned))
    }

    fn files_of(&self, commit: &str) -> Result<Listing, Unreadable> {
        let mut git = self.command();
        git.args(["ls-tree", "-r", "-z", "--name-only", commit]);
        Ok(Listing::of_names(&self.top, &self.run(git, &[0])?.stdout, self.checkout()?))
    }
}

/// The commit in an entry of `git ls-files --stage` or of `git ls-tree`.
fn commit_in(entry: &str) -> Option<&str> {
    entry.strip_prefix(SUBMODULE)?.split_whitespace().find(|word| *word != "commit")
}

#[test]
fn only_the_entry_of_a_submodule_has_a_commit() {
    assert_eq!(commit_in("160000 4b825d 0\tlib\n"), Some("4b825d"));
    assert_eq!(commit_in("160000 commit 4b825d\tlib\n"), Some("4b825d"));
    assert_eq!(commit_in("100644 4b825d 0\tlib/X.py\n"), None);
}

//! Globs for `--exclude`, `--hide` and `--include`, written as in `.gitignore`.

use std::path::{Path, PathBuf};

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use crate::report::{Code, Problem};

pub struct Globs {
    matcher: Option<Gitignore>,
    /// The folder that the globs were written in.
    anchor: PathBuf,
    written: Vec<String>,
}

impl Globs {
    pub fn new(globs: &[String], anchor: &Path) -> Result<Self, Problem> {
        let build = || {
            let mut builder = GitignoreBuilder::new(".");
            for glob in globs {
                // A shell completes `gen` to `./gen`, which git would never match.
                builder.add_line(
                    None,
                    glob.strip_prefix('.').filter(|rest| rest.starts_with('/')).unwrap_or(glob),
                )?;
            }
            builder.build()
        };
        let matcher = (!globs.is_empty()).then(build).transpose();
        let matcher = matcher.map_err(|error| {
            Problem::new(Code::Config, error.to_string()).help("write the glob as in .gitignore")
        })?;
        Ok(Self { matcher, anchor: anchor.into(), written: globs.into() })
    }

    pub fn is_empty(&self) -> bool {
        self.matcher.is_none()
    }

    /// The paths at or below which the globs with a `/` can match: `a/b` for `/a/b/*.csv`. A glob
    /// with no `/`, or only one at its end, matches a name at any depth and has no such path.
    pub fn starts(&self, root: Option<&Path>) -> Vec<PathBuf> {
        let is_anchored = |glob: &&String| glob.trim_end_matches('/').contains('/');
        let mut starts = Vec::new();
        for glob in self.written.iter().filter(is_anchored).filter(|glob| !glob.starts_with('!')) {
            let steps = glob.split('/').filter(|step| !matches!(*step, "" | "."));
            let literal = steps.take_while(|step| !step.contains(['*', '?', '[', '{', '\\']));
            for top in [Some(self.anchor.as_path()), root].into_iter().flatten() {
                starts.push(literal.clone().fold(top.to_owned(), |path, step| path.join(step)));
            }
        }
        starts.dedup();
        starts
    }

    /// For a path that is not below the anchor, the project's `root` stands in.
    pub fn matches(&self, path: &Path, is_folder: bool, root: Option<&Path>) -> bool {
        let Some(matcher) = &self.matcher else { return false };
        let below = [Some(self.anchor.as_path()), root]
            .into_iter()
            .flatten()
            .find_map(|top| path.strip_prefix(top).ok());
        let path = below.unwrap_or(path);
        !path.as_os_str().is_empty() && matcher.matched(path, is_folder).is_ignore()
    }

    /// Whether the path matches, or a folder on the way to it from where it parts with `from`.
    pub fn cover(&self, path: &Path, is_folder: bool, from: &Path, root: Option<&Path>) -> bool {
        let way = path.ancestors().take_while(|step| !from.starts_with(step));
        self.matcher.is_some()
            && way
                .enumerate()
                .any(|(height, step)| self.matches(step, is_folder || height > 0, root))
    }
}

#[test]
fn a_glob_with_a_slash_starts_at_its_literal_part() {
    let globs = ["/a/b/*.csv", "c/d", "*.py", "e/", "!/f"].map(String::from);
    let starts = Globs::new(&globs, Path::new("/p")).unwrap().starts(Some(Path::new("/p")));
    assert_eq!(starts, [Path::new("/p/a/b"), Path::new("/p/c/d")]);
}

//! The links of the project, which give a file further places from which it can run.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::job::Job;
use super::source_file;
use crate::project::Choice;
use crate::report::{Code, Diagnostic, Problem};

/// Tells each file of its paths through these links, which lead to it or to a folder around it.
pub fn attach(files: &mut [Choice], links: impl IntoIterator<Item = PathBuf>) {
    let mut links_to: FxHashMap<PathBuf, Vec<PathBuf>> = FxHashMap::default();
    for link in links {
        // A broken link leads to no file.
        if let Ok(real) = std::fs::canonicalize(&link) {
            links_to.entry(real).or_default().push(link);
        }
    }
    if links_to.is_empty() {
        return;
    }
    for file in files {
        let path = file.path();
        for real in path.ancestors() {
            let below = path.strip_prefix(real).unwrap_or(Path::new(""));
            let through = |link: &PathBuf| link.iter().chain(below).collect::<PathBuf>();
            file.links.extend(links_to.get(real).into_iter().flatten().map(through));
        }
    }
}

/// A warning for each link that the walk did not follow, if the run would have changed a file there.
pub fn passed_over(job: &Job, behind_links: &[Choice]) -> Vec<Diagnostic> {
    let show = |path: &Path| job.resolver.scope.show(path);
    let warning = |files: &[Choice]| {
        let would_change =
            |file: &&Choice| source_file::preview(job, file).is_some_and(|it| it.new.is_some());
        let file = files.iter().find(would_change)?;
        let link = file.links.first()?;
        let message =
            format!("this link is not followed, and {} behind it is not up to date", file.shown);
        let help = format!("name {} as a PATH", show(&job.resolver.tree().real(link)));
        Some(Problem::new(Code::Symlink, message).help(help).in_file(show(link)))
    };
    behind_links.chunk_by(|a, b| a.links == b.links).filter_map(warning).collect()
}

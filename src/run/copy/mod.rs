//! A copy: a folder's project files, or some wheels and sdists, rewritten into the `--out` folder.
//!
//! ```text
//! out (may the copy go there?) -> selection (which files) -> bundle (what they import from outside)
//!     -> folder (rewrite and copy) -> needs (is it whole?) -> into place, as a folder or a zip
//! ```

mod bundle;
mod contents;
mod distributions;
mod folder;
mod links;
mod needs;
mod omission;
mod out;
mod scope;
mod secret;
mod selection;
mod zip;

use std::path::{Path, PathBuf};

use self::contents::Contents;
use self::folder::FolderCopy;
use self::scope::{CopyScope, CopyStage};
use self::selection::Selection;
use super::parallel::Observer;
use crate::project::settings::Options;
use crate::project::tree::path;
use crate::project::{Project, Scope, distributions_in, real_path};
use crate::report::{Diagnostic, Problem, Report};
use crate::write::Staging;

pub fn run(
    project: &Project,
    options: &Options,
    paths: &[PathBuf],
    out: &Path,
    observer: &dyn Observer,
) -> Result<Report, Box<Diagnostic>> {
    let real = |path: &PathBuf| {
        real_path(&project.cwd.join(path))
            .map_err(|problem| Box::new(problem.in_file(project.show(&project.cwd.join(path)))))
    };
    let sources = paths.iter().map(real).collect::<Result<Vec<_>, _>>()?;
    let out = &path::real_so_far(&project.cwd.join(out));
    let of_out = |problem: Problem| problem.in_file(project.show(out));
    // A run that writes nothing has nothing to replace.
    let clean = options.settings.clean || !options.writes();
    out::check(out, &sources, project.cwd, clean).map_err(of_out)?;
    let stage = || {
        let staging = options.writes().then(|| Staging::new(out)).transpose();
        staging.map_err(|error| Box::new(of_out(Problem::io("write the copy here", &error))))
    };

    let mut report = Report::default();
    let staging = match &sources[..] {
        [source] if source.is_dir() && distributions_in(project, source).is_empty() => {
            let selection = &Selection::new(project, source, out);
            let own = selection.below(source);
            report.diagnostics.extend_from_slice(&own.diagnostics);
            let staging = stage()?;
            let contents = &Contents::new(source, &own.items);
            let (tree, stage) = (project.tree, CopyStage::Alone);
            let scope = &CopyScope { selection, tree, contents, stage };
            let folder = FolderCopy { scope, items: &own.items, staging: staging.as_ref() };
            if options.settings.bundle {
                bundle::fill(&folder, &own.omitted, options, observer, &mut report);
            } else {
                folder.fill(options, observer, &mut report);
                let lacks = needs::check_alone(&folder, &own.omitted, &report.imports, options);
                report.diagnostics.extend(lacks);
            }
            staging
        }
        _ => {
            let files = distributions::choose(project, options, paths, &sources, out, &mut report)?;
            let staging = stage()?;
            distributions::fill(project, options, &files, staging.as_ref(), observer, &mut report);
            staging
        }
    };
    if let Some(staging) = staging {
        if !report.has_errors() {
            let committed = commit(staging, project, out, options.settings.clean, &mut report);
            report.diagnostics.extend(committed.err().map(of_out));
        }
        if report.has_errors() {
            report.forget_changes();
        }
    }
    Ok(report)
}

fn commit(
    staging: Staging,
    project: &Project,
    out: &Path,
    replaces: bool,
    report: &mut Report,
) -> Result<(), Problem> {
    if out::is_zip(out) {
        let copy = staging.path().to_owned();
        return staging.commit_file(replaces, |file| zip::write(&copy, file));
    }
    let mut kept = None;
    let committed = staging.commit(replaces, |old| kept = Some(project.show(old)));
    let Err(error) = committed else { return Ok(()) };
    let problem = Problem::io("put the copy in place", &error);
    let Some(kept) = kept else { return Err(problem) };
    report.is_out_damaged = true;
    Err(problem.help(format!(
        "the old files could not be put back either, and are kept in {kept}; remove the cause, and run again with --clean"
    )))
}

//! A copy: a folder's project files, or some wheels and sdists, rewritten into the `--out` folder.

mod bundle;
mod contents;
mod folder;
mod left_out;
mod links;
mod out;
mod scope;

use std::fs;
use std::path::{Path, PathBuf};

use self::contents::Contents;
use self::folder::FolderCopy;
use self::scope::{CopyScope, CopyStage};
use super::archives;
use super::job::Job;
use super::parallel::{Observer, process_all};
use crate::project::Scope;
use crate::project::settings::Options;
use crate::project::tree::path;
use crate::project::{
    Choice, Chosen, Project, Purpose, Role, choose, distributions_in, real_path, walk,
};
use crate::report::Report;
use crate::report::{Code, Diagnostic, Problem};
use crate::write::{Destination, Staging};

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
    out::check(project, out, &sources, options.settings.clean || !options.writes())
        .map_err(of_out)?;

    let mut report = Report::default();
    let stage = || {
        options
            .writes()
            .then(|| Staging::new(out))
            .transpose()
            .map_err(|error| Box::new(of_out(Problem::io("write beside the folder", &error))))
    };
    let (staging, mode) = match &sources[..] {
        [source] if source.is_dir() && distributions_in(project, source).is_empty() => {
            let items = walk(
                project,
                project.tree.folder(source),
                Purpose::CopyTo(out),
                &mut report.diagnostics,
            );
            let staging = stage()?;
            let contents = &Contents::new(source, &items);
            let scope =
                &CopyScope { project, tree: project.tree, contents, out, stage: CopyStage::Alone };
            let folder = FolderCopy { scope, items: &items, staging: staging.as_ref() };
            match options.settings.bundle {
                true => bundle::fill(&folder, options, observer, &mut report),
                false => folder.fill(options, observer, &mut report),
            }
            (staging, fs::metadata(source).ok().map(|found| found.permissions()))
        }
        _ => {
            let distributions = distributions(project, paths, &sources, out, &mut report)?;
            if options.flags.bundle
                && let Some(first) = distributions.first()
            {
                let message = "--bundle takes a folder, since the imports of a wheel or an sdist cannot lead out of it";
                let problem = Problem::new(Code::Unsupported, message).help("drop --bundle");
                return Err(problem.in_file(&*first.shown).into());
            }
            let staging = stage()?;
            let destination = staging.as_ref().map_or(Destination::Nowhere, |staging| {
                Destination::Copy { staging, source: None, scope: project }
            });
            let job = Job::new(options, project.tree, project, destination);
            let outcome = process_all(&distributions, observer, |file, _| {
                archives::process(&job, &file.path(), file.role)
            });
            report.absorb(outcome.report);
            if !report.has_errors()
                && let Some(staging) = &staging
            {
                let copy = |file: &Choice| {
                    Some(
                        staging
                            .copy(Path::new(&file.name), &file.path())
                            .err()?
                            .in_file(&*file.shown),
                    )
                };
                report.diagnostics.extend(distributions.iter().filter_map(copy));
            }
            (staging, None)
        }
    };
    if let Some(staging) = staging {
        if !report.has_errors() {
            let committed = staging.commit(mode, options.settings.clean);
            report.diagnostics.extend(
                committed.err().map(|error| of_out(Problem::io("put the copy in place", &error))),
            );
        }
        if report.has_errors() {
            report.forget_changes();
        }
    }
    Ok(report)
}

fn distributions(
    project: &Project,
    paths: &[PathBuf],
    sources: &[PathBuf],
    out: &Path,
    report: &mut Report,
) -> Result<Vec<Choice>, Box<Diagnostic>> {
    let refuse = |file: &str, message: &str, way_out| {
        Box::new(Problem::new(Code::Unsupported, message).help(way_out).in_file(file))
    };
    let neither = |file: &str| {
        refuse(
            file,
            "--out takes one folder, or wheels and sdists",
            "name the one folder that holds the code and its targets",
        )
    };
    if let Some(folder) = sources
        .iter()
        .find(|source| source.is_dir() && distributions_in(project, source).is_empty())
    {
        return Err(neither(&project.show(folder)));
    }
    let Chosen { files: mut distributions, diagnostics, .. } = choose(project, paths, false);
    // A folder of distributions may hold other files, and the copy that an earlier run made.
    distributions.retain(|file| file.role != Role::PerhapsScript && !file.path().starts_with(out));
    report.diagnostics.extend(diagnostics);
    for (index, file) in distributions.iter().enumerate() {
        if !file.role.is_distribution() {
            return Err(neither(&file.shown));
        }
        if distributions[..index].iter().any(|other| other.name == file.name) {
            return Err(refuse(
                &file.shown,
                "another distribution has the same file name",
                "give each its own --out folder",
            ));
        }
    }
    Ok(distributions)
}

//! A copy: a folder's project files, or some wheels, rewritten into the `--out` folder.

use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::sealed::Sealed;
use super::{each_imported_archive, links, out, requirements};
use crate::diagnostic::{Code, Diagnostic, Problem};
use crate::output::Staging;
use crate::report::Report;
use crate::resolve::Bounds;
use crate::run::{Destination, Job, Observer, Options};
use crate::select::{self, Choice, Item, Project, Purpose, Role, choose, real_path, walk};
use crate::tree::{Type, path};

pub fn copy(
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
    out::check(out, &sources, project.cwd, options.settings.clean || !options.writes())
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
        [source] if source.is_dir() => {
            // The walk comes first, so that it does not meet the staging folder.
            let items = walk(
                project,
                project.tree.folder(source),
                Purpose::CopyTo(out),
                &mut report.diagnostics,
            );
            let staging = stage()?;
            Folder {
                sealed: &Sealed::new(project, source, &items, out),
                source,
                items: &items,
                staging: staging.as_ref(),
            }
            .copy(options, observer, &mut report);
            (staging, fs::metadata(source).ok().map(|found| found.permissions()))
        }
        _ => {
            let wheels = wheels(project, paths, &sources, &mut report)?;
            let staging = stage()?;
            let resolver = options.resolver(project.tree, project);
            let destination = Destination::Copy { staging: staging.as_ref(), source: None };
            Job { options, resolver: &resolver, destination }.take_all(
                &wheels,
                observer,
                &mut report,
            );
            if let Some(staging) = staging.as_ref().filter(|_| !report.has_errors()) {
                let copy = |wheel: &Choice| {
                    Some(
                        staging
                            .copy(Path::new(&wheel.name), &wheel.path())
                            .err()?
                            .in_file(&*wheel.shown),
                    )
                };
                report.diagnostics.extend(wheels.iter().filter_map(copy));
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
            report.changed.clear();
        }
    }
    Ok(report)
}

fn wheels(
    project: &Project,
    paths: &[PathBuf],
    sources: &[PathBuf],
    report: &mut Report,
) -> Result<Vec<Choice>, Box<Diagnostic>> {
    let refuse = |file: &str, message: &str, way_out| {
        Box::new(Problem::new(Code::Unsupported, message).help(way_out).in_file(file))
    };
    let neither = |file: &str| {
        refuse(
            file,
            "--out takes one folder, or wheels",
            "name the one folder that holds the code and its targets",
        )
    };
    if let Some(folder) = sources.iter().find(|source| source.is_dir()) {
        return Err(neither(&project.show(folder)));
    }
    let wheels = choose(project, paths, false, &mut report.diagnostics);
    for (index, wheel) in wheels.iter().enumerate() {
        if wheel.role != Role::Wheel {
            return Err(neither(&wheel.shown));
        }
        if wheels[..index].iter().any(|other| other.name == wheel.name) {
            return Err(refuse(
                &wheel.shown,
                "another wheel has the same file name",
                "give each its own --out folder",
            ));
        }
    }
    Ok(wheels)
}

struct Folder<'a> {
    sealed: &'a Sealed<'a>,
    source: &'a Path,
    items: &'a [Item],
    staging: Option<&'a Staging>,
}

impl Folder<'_> {
    /// Rewriting comes first, so that an error is known before any data is copied.
    fn copy(&self, options: &Options, observer: &dyn Observer, report: &mut Report) {
        let Self { sealed, source, items, staging } = *self;
        let resolver = options.resolver(sealed.project.tree, sealed);
        let job = Job {
            options,
            resolver: &resolver,
            destination: Destination::Copy { staging, source: Some(source) },
        };
        let mut choices: Vec<Choice> =
            items.iter().filter_map(|item| Choice::walked(item.clone(), sealed)).collect();
        select::sort(&mut choices);
        job.take_all(&choices, observer, report);
        each_imported_archive(&job, report, |archive| match sealed.holds(archive) {
            true => super::take(&job, archive, Role::Archive)
                .unwrap_or_else(|problem| problem.in_file(sealed.show(archive)).into()),
            false => Report::default(),
        });
        let staging = staging.filter(|_| !report.has_errors());
        let failures = items.par_iter().filter_map(|item| {
            self.copy_item(item, staging)
                .err()
                .map(|problem| problem.in_file(sealed.show(&item.path())))
        });
        report.diagnostics.par_extend(failures);
        if report.has_errors() {
            return;
        }
        // A folder gets its mode last, and after its children: it may be read-only.
        for (item, staging) in items
            .iter()
            .rev()
            .filter(|item| item.kind == Type::Folder)
            .zip(staging.into_iter().cycle())
        {
            let kept = staging.make(&self.relative(item), |copy| {
                fs::set_permissions(copy, fs::metadata(item.path())?.permissions())
            });
            report.diagnostics.extend(kept.err().map(|error| {
                Problem::io("copy the folder's mode", &error).in_file(sealed.show(&item.path()))
            }));
        }
        let files = items.iter().filter(|item| item.kind == Type::File && !report.skips);
        report.diagnostics.extend(
            files.filter_map(|item| requirements::unused(&item.path(), |file| sealed.show(file))),
        );
    }

    fn copy_item(&self, item: &Item, staging: Option<&Staging>) -> Result<(), Problem> {
        let (path, relative) = (item.path(), self.relative(item));
        let link = (item.kind == Type::Link)
            .then(|| links::text(&path, self.source, |real| self.sealed.holds(real)))
            .transpose()?;
        let Some(staging) = staging else { return Ok(()) };
        match (link, item.kind) {
            (Some(text), _) => staging
                .make(&relative, |at| links::make(&text, at))
                .map_err(|error| Problem::io("copy the link", &error)),
            (_, Type::Folder) => staging
                .make(&relative, |at| fs::create_dir_all(at))
                .map_err(|error| Problem::io("copy the folder", &error)),
            _ => staging.copy(&relative, &path),
        }
    }

    fn relative(&self, item: &Item) -> PathBuf {
        item.folder.path.strip_prefix(self.source).unwrap_or(Path::new("")).join(&*item.name)
    }
}

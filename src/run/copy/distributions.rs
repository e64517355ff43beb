//! The copy of some wheels and sdists. Each is rewritten, and goes to the top of the copy.

use std::path::{Path, PathBuf};

use crate::project::settings::Options;
use crate::project::{self, Choice, Chosen, Project, Role, Scope, distributions_in};
use crate::report::{Code, Diagnostic, Problem, Report};
use crate::run::archives;
use crate::run::job::Job;
use crate::run::parallel::{Observer, process_all};
use crate::write::{Destination, Staging};

/// `sources` are the real forms of the `paths`.
pub fn choose(
    project: &Project,
    options: &Options,
    paths: &[PathBuf],
    sources: &[PathBuf],
    out: &Path,
    report: &mut Report,
) -> Result<Vec<Choice>, Box<Diagnostic>> {
    let refuse = |file: &str, message: &str, way_out| {
        Err(Box::new(Problem::new(Code::Unsupported, message).help(way_out).in_file(file)))
    };
    let neither = |file: &str| {
        let way_out = "name the one folder that holds the code and its targets";
        refuse(file, "--out takes one folder, or wheels and sdists", way_out)
    };
    let is_code =
        |source: &&PathBuf| source.is_dir() && distributions_in(project, source).is_empty();
    if let Some(folder) = sources.iter().find(is_code) {
        return neither(&project.show(folder));
    }
    let Chosen { mut files, diagnostics, .. } = project::choose(project, paths, false);
    // A folder of distributions may hold other files, and the zip that an earlier run made.
    files.retain(|file| file.role != Role::PerhapsScript && !file.path().starts_with(out));
    report.diagnostics.extend(diagnostics);
    for (index, file) in files.iter().enumerate() {
        if !file.role.is_distribution() {
            return neither(&file.shown);
        }
        if files[..index].iter().any(|other| other.name == file.name) {
            let message = "another distribution has the same file name";
            return refuse(&file.shown, message, "give each its own --out folder");
        }
        if options.flags.bundle {
            let message = "--bundle takes a folder, since the imports of a wheel or an sdist cannot lead out of it";
            return refuse(&file.shown, message, "drop --bundle");
        }
    }
    Ok(files)
}

pub fn fill(
    project: &Project,
    options: &Options,
    files: &[Choice],
    staging: Option<&Staging>,
    observer: &dyn Observer,
    report: &mut Report,
) {
    let destination = staging.map_or(Destination::Nowhere, |staging| Destination::Copy {
        staging,
        source: None,
        scope: project,
    });
    let job = Job::new(options, project.tree, project, destination);
    let process = |file: &Choice, _: &mut _| archives::process(&job, &file.path(), file.role);
    report.absorb(process_all(files, observer, process).report);
    let Some(staging) = staging.filter(|_| !report.has_errors()) else { return };
    for file in files {
        let copied = staging.copy(Path::new(&file.name), &file.path(), None);
        report.diagnostics.extend(copied.err().map(|problem| problem.in_file(&*file.shown)));
    }
}

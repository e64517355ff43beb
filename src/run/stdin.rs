//! Standard input, taken as if it were the file that `--stdin-filename` names.

use std::io::Read;
use std::path::Path;

use super::job::Job;
use super::{half_frozen, program, source_file};
use crate::plain::Decisions;
use crate::program::ProgramFile;
use crate::project::settings::Options;
use crate::project::tree::path;
use crate::project::{Choice, Project};
use crate::report::Report;
use crate::report::{Code, Diagnostic, Problem};
use crate::rewrite::{Outcome, Transformed};
use crate::source::decode::mentions;
use crate::write::Destination;

/// After any error the text comes back as it was, so an editor that pipes its buffer loses nothing.
pub fn run(project: Result<Project, Box<Diagnostic>>, options: &Options, name: &Path) -> Report {
    let written = options.cwd.join(name);
    let file = path::shown(&path::real_so_far(&written), &options.cwd);
    let mut bytes = Vec::new();
    let read = std::io::stdin().read_to_end(&mut bytes);
    let done = read
        .map_err(|error| Box::new(Problem::io("read standard input", &error).in_file(&*file)))
        .and_then(|_| rewrite(&project?, options, &written, &bytes));
    let Transformed { new, outcome } =
        done.unwrap_or_else(|diagnostic| Outcome::from(*diagnostic).into());
    let mut report = outcome.report;
    report.files = 1;
    report.changed.extend(new.is_some().then_some(file));
    report.output = options.writes().then(|| new.unwrap_or(bytes));
    report
}

fn rewrite(
    project: &Project,
    options: &Options,
    written: &Path,
    bytes: &[u8],
) -> Result<Transformed, Box<Diagnostic>> {
    let Some(choice) = Choice::named(project, written, &path::real_so_far(written))? else {
        return Ok(Outcome::default().into());
    };
    if choice.role.is_archive() {
        let problem = Problem::new(Code::Unsupported, "an archive cannot come from standard input");
        return Err(problem.help("name it as a PATH").in_file(&*choice.shown).into());
    }
    if !mentions(bytes) {
        return Ok(Outcome::default().into());
    }
    if bytes.len() as u64 > choice.role.format().limit() {
        return Err(choice.role.format().too_large("the input").in_file(&*choice.shown).into());
    }

    let mut job = Job::new(options, project.tree, project, Destination::Nowhere);
    let files = std::slice::from_ref(&choice);
    let is_plain = program::is_wanted(options, project, files);
    if is_plain {
        let mut sources = program::around(project, files);
        sources.push(ProgramFile {
            piped: Some(bytes),
            ..ProgramFile::in_run(choice.path(), choice.role.format())
        });
        job.plain = Decisions::new(&job.resolver, sources);
    }
    let mut done = job.rewrite_choice(&choice, bytes);
    let Outcome { report, untouched, .. } = &mut done.outcome;
    if is_plain {
        let others = || source_file::untouched(&job, &program::others(project, files, &[]));
        report.diagnostics.extend(half_frozen::warnings(report, untouched, others, &job.plain));
        report.diagnostics.extend_from_slice(&job.plain.warnings);
    }
    report.diagnostics.extend(project.git_warnings());
    Ok(done)
}

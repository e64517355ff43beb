//! Standard input, taken as if it were the file that `--stdin-filename` names.

use std::io::Read;
use std::path::Path;

use super::candidates::names_hook;
use super::half_frozen::FilesAround;
use super::job::Job;
use super::{half_frozen, links, program};
use crate::plain::Decisions;
use crate::program::ProgramFile;
use crate::project::settings::{Direction, Options};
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

    let mut files = [choice];
    let is_plain = program::is_wanted(options, project, &files);
    // A dry run looks at no other files, so that it stays quick.
    let looks_around = options.writes() || is_plain;
    if looks_around && names_hook(bytes) {
        let links = program::other_links(project, &files, &[]);
        links::attach(&mut files, links);
    }
    let [choice] = &files;
    let sources = || {
        let piped = ProgramFile::in_run(choice.path(), choice.role.format());
        let mut sources = program::around(project, &files);
        sources.push(ProgramFile { piped: Some(bytes), ..piped });
        sources
    };
    let mut job = Job::new(options, project.tree, project, Destination::Nowhere);
    if is_plain {
        job.plain = Decisions::new(&job.resolver, sources());
    }
    let Transformed { mut new, mut outcome } = job.rewrite_choice(choice, bytes);
    outcome.report.changed.extend(new.is_some().then(|| choice.shown.to_string()));
    let (report, own) = (&outcome.report, std::mem::take(&mut outcome.untouched));
    let around = FilesAround {
        project,
        files: &files,
        walked: &[],
        behind_links: &[],
        may_be_read: looks_around,
    };
    let half_frozen = match options.direction() {
        Direction::Freeze => half_frozen::check_freeze(&job, report, own, Some(&around), sources),
        Direction::Revert => half_frozen::check_revert(
            &job,
            report,
            || job.untouched(choice, bytes),
            &around,
            sources,
        ),
    };
    outcome.report.diagnostics.extend(half_frozen);
    if outcome.report.has_errors() {
        new = None;
        outcome.report.forget_changes();
    }
    outcome.report.diagnostics.extend_from_slice(&job.plain.warnings);
    outcome.report.diagnostics.extend(project.git_warnings());
    Ok(Transformed { new, outcome })
}

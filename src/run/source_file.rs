//! A source file on the disk: it is read, rewritten, and written if it changes.

use std::fs::File;
use std::io::{ErrorKind, Write};

use super::candidates::{read_if_mentions, starts_as_python, was_frozen};
use super::job::Job;
use crate::format::loader_file;
use crate::project::{Choice, Role};
use crate::report::{Code, Problem};
use crate::rewrite::{Outcome, Transformed, Untouched};
use crate::source::decode::{self, has_python_shebang};
use crate::source::find::is_hook;
use crate::write::Original;

/// What a file outside the run would become. `None` if it mentions nothing or cannot be read.
pub fn preview(job: &Job, choice: &Choice) -> Option<Transformed> {
    Some(job.rewrite_choice(choice, &read_if_mentions(choice).ok()??))
}

/// Reads one source file, transforms it, and delivers the result.
pub fn process(job: &Job, choice: &Choice, buffer: &mut Vec<u8>) -> Result<Outcome, Problem> {
    let path = choice.path();
    let unreadable = |error| Problem::io("read the file", &error);
    let mut file = match job.resolver.tree().storage.open(&path) {
        // Another run has removed this shared loader since the walk.
        Err(error) if error.kind() == ErrorKind::NotFound && loader_file::is_name(&choice.name) => {
            return Ok(Outcome::default());
        }
        opened => opened.map_err(unreadable)?,
    };
    if !starts_as_python(&mut file, choice.role).map_err(unreadable)? {
        return Ok(Outcome::default());
    }
    let read = decode::read(&mut file, choice.role.format(), buffer);
    drop(file);
    // A log or a data file may well be too large, and hold the hook's name.
    let is_data =
        |problem: &Problem| choice.role == Role::PerhapsFrozen && problem.code == Code::TooLarge;
    let mentions = if read.as_ref().is_err_and(is_data) { false } else { read? };
    let mentions = mentions && !job.resolver.scope.is_link_as_text(&path, buffer);
    if choice.only_frozen && !(mentions && was_frozen(buffer, choice.role)) {
        let is_python = matches!(choice.role, Role::Source(_)) || has_python_shebang(buffer);
        let untouched = if mentions && is_python {
            job.untouched(choice, buffer)
        } else {
            Untouched::default()
        };
        return Ok(Outcome { untouched, ..Outcome::default() });
    }
    let Transformed { new, mut outcome } = if mentions || is_hook(&path) {
        job.rewrite_choice(choice, buffer)
    } else {
        Outcome::default().into()
    };
    // No importer is written before its loader.
    if let Err(diagnostic) = job.loaders.provide(&outcome.loaders) {
        outcome.forget_loaders();
        outcome.report.diagnostics.push(*diagnostic);
    } else if let Some(new) = new {
        let fill = |file: &mut File| {
            file.write_all(&new).map_err(|error| Problem::io("write the file", &error))
        };
        job.deliver(&path, Original::Bytes(buffer), fill, &mut outcome.report);
    }
    // A shared loader is counted with the other loaders.
    outcome.report.files = usize::from(!outcome.loaders.perhaps_unused.contains(&path));
    Ok(outcome)
}

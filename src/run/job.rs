//! A job: the transform with an effect. It reads chosen files, and writes or diffs the results.

use std::fs::{self, File};
use std::io::{Read, Seek, Write};
use std::path::Path;

use rayon::prelude::*;

use super::{Observer, Options};
use crate::decode::{self, Format, has_python_shebang};
use crate::diagnostic::Problem;
use crate::frozen::FILE;
use crate::output::{self, Original, Staging};
use crate::package;
use crate::report::Report;
use crate::resolve::Resolver;
use crate::select::{Choice, Role};
use crate::transform::{Subject, transform};
use crate::tree::path;

/// Where new bytes go, if the run writes at all.
#[derive(Clone, Copy)]
pub enum Destination<'a> {
    InPlace,
    /// At the same path below the staging folder as below `source`; without one, at its top.
    Copy {
        staging: Option<&'a Staging>,
        source: Option<&'a Path>,
    },
}

#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub options: &'a Options,
    pub resolver: &'a Resolver<'a>,
    pub destination: Destination<'a>,
}

impl Job<'_> {
    /// Works in parallel, a batch at a time, so that diffs come out in order and are not piled up.
    pub fn take_all(&self, choices: &[Choice], observer: &dyn Observer, report: &mut Report) {
        const BATCH: usize = 1024;
        observer.chose(choices.len());
        let take = |buffer: &mut Vec<u8>, choice: &Choice| {
            let taken = self.take(choice, buffer).unwrap_or_else(|problem| Report {
                files: 1,
                ..problem.in_file(&*choice.shown).into()
            });
            observer.finished_one();
            taken
        };
        for batch in choices.chunks(BATCH) {
            let reports = match batch {
                // One file is done before the threads would have started.
                [only] => vec![take(&mut Vec::new(), only)],
                _ => batch.par_iter().map_init(Vec::new, take).collect(),
            };
            reports.into_iter().for_each(|taken| report.absorb(taken));
            observer.diff(&report.diff);
            report.diff.clear();
        }
    }

    fn take(&self, choice: &Choice, buffer: &mut Vec<u8>) -> Result<Report, Problem> {
        let path = choice.path();
        let format = match choice.role {
            Role::Archive | Role::Wheel => {
                return Ok(Report { files: 1, ..package::take(self, &path, choice.role)? });
            }
            Role::PerhapsScript if !is_executable(&path) => return Ok(Report::default()),
            Role::PerhapsScript => Format::Script,
            Role::Source(format) => format,
        };
        let mut file = File::open(&path).map_err(|error| Problem::io("read the file", &error))?;
        if choice.role == Role::PerhapsScript
            && !starts_with_shebang(&mut file)
                .map_err(|error| Problem::io("read the file", &error))?
        {
            return Ok(Report::default());
        }
        let mentions = decode::read(&mut file, format, buffer)?;
        drop(file);
        if choice.only_frozen
            && !(mentions && memchr::memmem::find(buffer, FILE.as_bytes()).is_some())
        {
            return Ok(Report::default());
        }
        if !mentions {
            return Ok(Report { files: 1, ..Report::default() });
        }
        let subject = choice.subject(format);
        let (new, mut report) =
            self.rewrite(buffer, &subject, || path::relative(&path, &self.options.cwd));
        if let Some(new) = new {
            let fill = |file: &mut File| {
                file.write_all(&new).map_err(|error| Problem::io("write the file", &error))
            };
            self.deliver(&path, Original::Bytes(buffer), fill, &mut report);
        }
        Ok(Report { files: 1, ..report })
    }

    /// The transform, with a diff under the name `label` if one is wanted.
    pub fn rewrite(
        &self,
        bytes: &[u8],
        subject: &Subject,
        label: impl FnOnce() -> Vec<u8>,
    ) -> (Option<Vec<u8>>, Report) {
        let (new, mut report) = transform(bytes, subject, self.options.direction(), self.resolver);
        if let Some(new) = new.as_ref().filter(|_| self.options.settings.diff) {
            report.diff = output::diff(&label(), bytes, new);
        }
        (new, report)
    }

    /// Writes the new form of the file at `path`, and reports it as changed or says why not.
    pub fn deliver(
        &self,
        path: &Path,
        original: Original,
        fill: impl FnOnce(&mut File) -> Result<(), Problem>,
        report: &mut Report,
    ) {
        let written = match self.destination {
            Destination::InPlace if self.options.writes() => output::replace(path, original, fill),
            Destination::Copy { staging: Some(staging), source } => staging.write(
                source
                    .or(path.parent())
                    .and_then(|source| path.strip_prefix(source).ok())
                    .unwrap_or(path),
                path,
                fill,
            ),
            _ => Ok(()),
        };
        let file = self.resolver.bounds.show(path);
        match written {
            Ok(()) => report.changed.push(file),
            Err(problem) => report.diagnostics.push(problem.in_file(file)),
        }
    }
}

fn is_executable(path: &Path) -> bool {
    #[cfg(unix)]
    return fs::metadata(path)
        .is_ok_and(|found| std::os::unix::fs::MetadataExt::mode(&found) & 0o111 != 0);
    #[cfg(not(unix))]
    fs::metadata(path).is_ok()
}

fn starts_with_shebang(file: &mut File) -> std::io::Result<bool> {
    let mut start = Vec::new();
    file.take(256).read_to_end(&mut start)?;
    file.rewind()?;
    Ok(has_python_shebang(&start))
}

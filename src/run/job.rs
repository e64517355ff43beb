//! A job reads the chosen files, has `rewrite` work out their new text, and writes or diffs it.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::Path;

use rayon::prelude::*;

use super::candidates::{is_executable, starts_as_python, was_frozen};
use crate::archive::{Member, Repack};
use crate::format::loader_file;
use crate::plain::{Decisions, ProgramFile};
use crate::project::settings::{Input, Options};
use crate::project::tree::{Tree, path};
use crate::project::{Choice, Role, Scope};
use crate::report::Report;
use crate::report::{Code, Problem};
use crate::resolve::{Importer, Resolver};
use crate::rewrite::{Context, Origin, Outcome, SourceFile, Transformed, transform};
use crate::shared_loader::Upkeep;
use crate::source::decode;
use crate::source::find::is_hook;
use crate::write::{self, Destination, Original};

/// Hears of a run while it is under way.
pub trait Observer: Sync {
    fn chose(&self, files: usize);
    fn finished_one(&self);
    /// The next stretch of the diff, which can be too large to keep until the end.
    fn diff(&self, diff: &[u8]);
}

pub struct Job<'a> {
    pub options: &'a Options,
    pub resolver: Resolver<'a>,
    pub loaders: Upkeep<'a>,
    /// Empty, unless [`Self::decide_plain`] was called.
    pub plain: Decisions,
    destination: Destination<'a>,
}

impl<'a> Job<'a> {
    pub fn new(
        options: &'a Options,
        tree: &'a Tree,
        scope: &'a dyn Scope,
        destination: Destination<'a>,
    ) -> Self {
        let resolver = Resolver::new(tree, scope, &options.settings);
        Self {
            options,
            loaders: Upkeep::new(resolver.layout.clone(), options, destination),
            resolver,
            plain: Decisions::default(),
            destination,
        }
    }

    /// Makes the decisions of `--plain`. This comes before the first file is rewritten.
    pub fn decide_plain(&mut self, files: Vec<ProgramFile>) {
        self.plain = Decisions::new(&self.resolver, files);
    }

    /// Once all files are rewritten: settles the shared loaders, and adds the warnings of `--plain`.
    pub fn finish(&self, outcome: &mut Outcome) {
        self.loaders.finish(&outcome.loaders, &mut outcome.report);
        outcome.report.diagnostics.extend_from_slice(&self.plain.warnings);
    }

    /// What a file outside the run would become. `None` if it mentions nothing or cannot be read.
    pub fn preview(&self, choice: &Choice) -> Option<Transformed> {
        let (mut file, mut bytes) = (File::open(choice.path()).ok()?, Vec::new());
        let mentions = decode::read(&mut file, choice.role.format(), &mut bytes).ok()?;
        mentions.then(|| self.rewrite_choice(choice, &bytes))
    }

    /// Reads one source file, transforms it, and delivers the result.
    pub fn process_source(
        &self,
        choice: &Choice,
        buffer: &mut Vec<u8>,
    ) -> Result<Outcome, Problem> {
        let path = choice.path();
        let unreadable = |error| Problem::io("read the file", &error);
        if choice.role == Role::PerhapsScript && !is_executable(self.resolver.scope, &path) {
            return Ok(Outcome::default());
        }
        let mut file = match File::open(&path) {
            // Another run has removed this shared loader since the walk.
            Err(error)
                if error.kind() == ErrorKind::NotFound && loader_file::is_name(&choice.name) =>
            {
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
        let is_data = |problem: &Problem| {
            choice.role == Role::PerhapsFrozen && problem.code == Code::TooLarge
        };
        let mentions = if read.as_ref().is_err_and(is_data) { false } else { read? };
        let mentions = mentions && !self.resolver.scope.is_link_as_text(&path, buffer);
        if choice.only_frozen && !(mentions && was_frozen(buffer, choice.role)) {
            return Ok(Outcome::default());
        }
        let Transformed { new, mut outcome } = if mentions || is_hook(&path) {
            self.rewrite_choice(choice, buffer)
        } else {
            Outcome::default().into()
        };
        // No importer is written before its loader.
        if let Err(diagnostic) = self.loaders.provide(&outcome.loaders) {
            outcome.forget_loaders();
            outcome.report.diagnostics.push(*diagnostic);
        } else if let Some(new) = new {
            let fill = |file: &mut File| {
                file.write_all(&new).map_err(|error| Problem::io("write the file", &error))
            };
            self.deliver(&path, Original::Bytes(buffer), fill, &mut outcome.report);
        }
        // A shared loader is counted with the other loaders.
        outcome.report.files = usize::from(!outcome.loaders.perhaps_unused.contains(&path));
        Ok(outcome)
    }

    /// [`Self::rewrite`] for a file on the disk, whose text is `bytes`.
    pub fn rewrite_choice(&self, choice: &Choice, bytes: &[u8]) -> Transformed {
        let Choice { folder, links, .. } = choice;
        let source = SourceFile {
            file: choice.shown.clone(),
            path: &choice.path(),
            format: choice.role.format(),
            importer: Importer { folder, base: &folder.path, searches_down: true, links },
            origin: match self.options.input {
                Input::Paths(_) => Origin::File,
                Input::Stdin(_) => Origin::StandardInput,
            },
        };
        self.rewrite(bytes, &source, || path::relative(source.path, &self.options.cwd))
    }

    /// The transform, with a diff under the name `label` if one is wanted.
    pub fn rewrite(
        &self,
        bytes: &[u8],
        source: &SourceFile,
        label: impl FnOnce() -> Vec<u8>,
    ) -> Transformed {
        let context = Context {
            direction: self.options.direction(),
            resolver: &self.resolver,
            places: &self.loaders.places,
            plain: &self.plain,
        };
        let mut done = transform(bytes, source, context);
        if let Some(new) = done.new.as_ref().filter(|_| self.options.settings.diff) {
            done.outcome.report.diff = write::diff(&label(), Some(bytes), Some(new));
        }
        done
    }

    /// Sends one member of an archive through the transform, and records its new bytes.
    pub fn rewrite_member(
        &self,
        repack: &mut Repack,
        member: &Member,
        source: &SourceFile,
    ) -> Result<Outcome, Problem> {
        let bytes = repack.read(member, source.format)?;
        if !decode::mentions(&bytes) && !is_hook(source.path) {
            return Ok(Outcome::default());
        }
        let Transformed { new, mut outcome } =
            self.rewrite(&bytes, source, || source.file.as_bytes().into());
        if let Some(new) = new {
            repack.replace(member, &new[..])?;
            outcome.report.changed.push(source.file.to_string());
        }
        Ok(outcome)
    }

    /// Writes the new form of the file at `path`, and reports it as changed or says why not.
    /// `report` is that of this one file.
    pub fn deliver(
        &self,
        path: &Path,
        original: Original,
        fill: impl FnOnce(&mut File) -> Result<(), Problem>,
        report: &mut Report,
    ) {
        let file = self.resolver.scope.show(path);
        match self.destination.replace(path, original, fill) {
            Ok(()) => report.changed.push(file),
            Err(problem) => {
                report.forget_changes();
                report.diagnostics.push(problem.in_file(file));
            }
        }
    }
}

/// Works in parallel, a batch at a time, so that diffs come out in order and are not piled up.
/// `process` gets a buffer that it may reuse.
pub fn process_all(
    choices: &[Choice],
    observer: &dyn Observer,
    process: impl Fn(&Choice, &mut Vec<u8>) -> Result<Outcome, Problem> + Sync,
) -> Outcome {
    const BATCH: usize = 1024;
    // Left to itself, rayon gives a thread hundreds of files at once, and the others then wait
    // for it at the end of the batch.
    const FILES_AT_ONCE: usize = 16;
    observer.chose(choices.len());
    let process_one = |buffer: &mut Vec<u8>, choice: &Choice| {
        let outcome = process(choice, buffer).unwrap_or_else(|problem| {
            let mut failure = Outcome::from(problem.in_file(&*choice.shown));
            failure.report.files = 1;
            failure
        });
        observer.finished_one();
        outcome
    };
    let join = |mut earlier: Outcome, later| {
        earlier.absorb(later);
        earlier
    };
    let mut all = Outcome::default();
    for batch in choices.chunks(BATCH) {
        let outcomes = match batch {
            // One file is done before the threads would have started.
            [only] => vec![process_one(&mut Vec::new(), only)],
            _ => {
                let files = batch.par_iter().with_max_len(FILES_AT_ONCE);
                files.map_init(Vec::new, process_one).fold(Outcome::default, join).collect()
            }
        };
        for mut outcome in outcomes {
            observer.diff(&std::mem::take(&mut outcome.report.diff));
            all.absorb(outcome);
        }
    }
    all
}

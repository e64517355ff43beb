//! A job: what the files of one pass are rewritten with, and where their new bytes go.

use std::fs::File;
use std::path::Path;

use crate::plain::Decisions;
use crate::project::settings::{Input, Options};
use crate::project::tree::{Tree, path};
use crate::project::{Choice, Scope};
use crate::report::{Problem, Report};
use crate::resolve::{Importer, Resolver};
use crate::rewrite::{Context, Origin, SourceFile, Transformed, Untouched, transform};
use crate::shared_loader::Upkeep;
use crate::write::{self, Destination, Original};

pub struct Job<'a> {
    pub options: &'a Options,
    pub resolver: Resolver<'a>,
    pub loaders: Upkeep<'a>,
    /// Under `--plain`, this is filled in before the first file is rewritten.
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

    /// [`Self::rewrite`] for a file on the disk, whose text is `bytes`.
    pub fn rewrite_choice(&self, choice: &Choice, bytes: &[u8]) -> Transformed {
        let file = choice.path();
        self.rewrite(bytes, &self.source(choice, &file), || {
            path::relative(&self.resolver.scope.on_disk(&file), &self.options.cwd)
        })
    }

    /// The imports and loads of a file on the disk that the run does not rewrite.
    pub fn untouched(&self, choice: &Choice, bytes: &[u8]) -> Untouched {
        Untouched::in_file(bytes, &self.source(choice, &choice.path()), &self.resolver)
    }

    fn source<'c>(&self, choice: &'c Choice, path: &'c Path) -> SourceFile<'c> {
        let Choice { folder, links, .. } = choice;
        SourceFile {
            file: choice.shown.clone(),
            path,
            format: choice.role.format(),
            importer: Importer { folder, base: &folder.path, searches_down: true, links },
            origin: match self.options.input {
                Input::Paths(_) => Origin::File,
                Input::Stdin(_) => Origin::StandardInput,
            },
        }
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
        if self.options.settings.diff
            && let Some(new) = &done.new
        {
            done.outcome.report.diff = write::diff(&label(), Some(bytes), Some(new));
        }
        done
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

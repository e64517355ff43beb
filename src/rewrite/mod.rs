//! Turns one file's bytes into its new bytes. Every mode and every kind of file goes through here.

mod edits;
mod form;
#[cfg(any(fuzzing, test))]
pub mod fuzzing;
mod listed;
mod outcome;
mod planner;
mod typed;

use std::path::Path;
use std::sync::Arc;

pub use outcome::Outcome;

use self::planner::Planner;
use crate::format::loader_file::{self, FileState};
use crate::format::{Form, Home};
use crate::plain::Decisions;
use crate::project::CodeSettings;
use crate::project::settings::Direction;
use crate::report::{Code, Diagnostic, Problem};
use crate::resolve::{Importer, Resolver};
use crate::rewrite::edits::{Layout, Rewrite};
use crate::shared_loader::{self, Needs};
use crate::source::decode::{Document, Format, Unit};
use crate::source::find::{
    Scanned, is_hook, is_marimo, keep_needed_flag_imports, settle_module_uses,
};
use crate::syntax::{self, Outline};
use crate::text::Places;
use crate::text::edit::{self, Edit};

pub struct SourceFile<'a> {
    /// The name that reports use.
    pub file: Arc<str>,
    /// Where it lies in the tree. A zip counts as a folder.
    pub path: &'a Path,
    pub format: Format,
    pub importer: Importer<'a>,
    pub origin: Origin,
}

/// Where a source comes from, which decides whether a file can be put beside it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// A file on the disk, or in a wheel.
    File,
    StandardInput,
    ZipMember,
}

pub struct Transformed {
    /// The new bytes, if there are changes and no errors.
    pub new: Option<Vec<u8>>,
    pub outcome: Outcome,
}

impl From<Outcome> for Transformed {
    fn from(outcome: Outcome) -> Self {
        Self { new: None, outcome }
    }
}

/// What all the files of a run are rewritten with.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub direction: Direction,
    pub resolver: &'a Resolver<'a>,
    pub places: &'a shared_loader::Places<'a>,
    pub plain: &'a Decisions,
}

pub fn transform(bytes: &[u8], source: &SourceFile, context: Context) -> Transformed {
    if let Some(outcome) = left_alone(bytes, source) {
        return outcome.into();
    }
    if context.direction == Direction::Freeze {
        context.resolver.scope.expect_questions(source.importer.folder);
    }
    let document = match Document::decode(bytes, source.format, &source.file) {
        Ok(document) => document,
        Err(diagnostic) => return Outcome::from(*diagnostic).into(),
    };
    let settings = context.resolver.scope.settings(source.importer.folder);
    let mut pass = FilePass {
        source,
        context,
        document: &document,
        settings,
        may_free_lines: false,
        outcome: Outcome::default(),
    };
    let edits = pass.edits();
    let mut outcome = pass.outcome;
    if !outcome.report.has_errors() && edits.iter().any(|edits| !edits.is_empty()) {
        match document.encode(&edits) {
            Ok(new) if new == bytes => {}
            // In `import FooFinder; from FooFinder import X`, only the rewrite leaves room for a twin.
            Ok(new) if pass.may_free_lines => {
                let with_twins = transform(&new, source, context).new;
                return Transformed { new: with_twins.or(Some(new)), outcome };
            }
            Ok(new) => return Transformed { new: Some(new), outcome },
            Err(diagnostic) => outcome.report.diagnostics.push(*diagnostic),
        }
    }
    if outcome.report.has_errors() {
        outcome.forget_loaders();
    }
    outcome.into()
}

/// The outcome for a copy of the hook, or for a shared loader, which its importers answer for.
fn left_alone(bytes: &[u8], source: &SourceFile) -> Option<Outcome> {
    if is_hook(source.path) {
        let problem = Problem::new(
            Code::VendoredHook,
            "this is a copy of the hook itself, and is left alone",
        )
        .help("delete it once nothing imports FooFinder, or leave it out with --exclude");
        return Some(problem.in_file(&*source.file).into());
    }
    source.path.file_name().filter(|name| loader_file::is_name(name))?;
    match FileState::of(bytes) {
        FileState::Foreign => None,
        FileState::Newer(problem) => Some(problem.in_file(&*source.file).into()),
        FileState::Current { .. } | FileState::Stale { .. } => {
            let loaders = Needs { perhaps_unused: vec![source.path.into()], ..Needs::default() };
            Some(Outcome { loaders, ..Outcome::default() })
        }
    }
}

/// One pass over the units of a file.
struct FilePass<'a> {
    source: &'a SourceFile<'a>,
    context: Context<'a>,
    document: &'a Document<'a>,
    settings: Arc<CodeSettings>,
    /// Under `--typed`, some import shares its line with other statements.
    may_free_lines: bool,
    outcome: Outcome,
}

impl FilePass<'_> {
    /// The edits of each unit.
    fn edits(&mut self) -> Vec<Vec<Edit>> {
        let units = &self.document.units;
        let mut scanned = Vec::new();
        for unit in units {
            let result = Scanned::of(unit).map_err(|problem| self.note(unit, [problem]));
            scanned.push(result.unwrap_or_else(|()| Scanned::nothing()));
        }
        // One cell can use what another has imported.
        settle_module_uses(&mut scanned);
        keep_needed_flag_imports(&mut scanned);
        let mut edits = Vec::new();
        for (number, (unit, scanned)) in units.iter().zip(&scanned).enumerate() {
            let result =
                self.edit_unit(number, scanned).map_err(|problem| self.note(unit, [problem]));
            edits.push(result.unwrap_or_default());
        }
        edits
    }

    /// An error here is one of syntax, which makes anything else about the unit moot.
    fn edit_unit(&mut self, number: usize, scanned: &Scanned) -> Result<Vec<Edit>, Problem> {
        let unit = &self.document.units[number];
        let Scanned { outline, found, dialect, .. } = scanned;
        let dialect = *dialect;
        let check = |text: &str| syntax::check(&Outline::new(text, dialect)?);
        let freezes = self.context.direction == Direction::Freeze;
        let checked = freezes && found.must_parse();
        if checked {
            syntax::check(outline)?;
        }
        self.note(unit, found.unreadable.clone());
        let layout =
            Layout { outline, dialect, ascii: !self.document.is_unicode(), keeps_lines: false };
        let edits = if freezes {
            self.freeze(number, scanned, layout)?
        } else {
            self.revert(scanned, &layout)?
        };
        if !edits.is_empty() && !checked {
            check(&unit.text)?;
        }
        // Replacing a statement with others cannot break a text. Removing one could.
        let removes = |edit: &Edit| edit.text.trim_matches(['\\', ' ', '\r', '\n']).is_empty();
        if edits.iter().any(removes) && !self.outcome.report.has_errors() {
            check(&edit::apply(&unit.text, &edits)).map_err(
                |Problem { code, message, .. }| {
                    Problem::new(code, format!("the rewritten code would not parse: {message}"))
                        .help("remove `import FooFinder` or the loader by hand, and run again")
                },
            )?;
        }
        Ok(edits)
    }

    fn freeze(
        &mut self,
        number: usize,
        scanned: &Scanned,
        layout: Layout,
    ) -> Result<Vec<Edit>, Problem> {
        let (unit, found) = (&self.document.units[number], &scanned.found);
        self.outcome.keeps_hook |= found.skips;
        self.may_free_lines |=
            self.settings.typed && found.imports.iter().any(|import| !import.site.alone);
        let (mut plan, mut problems) = Planner::new(self, number, scanned).plan();
        let keeps_lines = self.keeps_lines(found, &plan);
        if keeps_lines {
            plan.add_no_lines(found);
        }
        let has_calls = plan.calls().next().is_some();
        if has_calls && is_marimo(&scanned.outline) {
            problems.push(unsupported_in_marimo());
        }
        self.note(unit, [problems, found.unsupported.clone(), found.mentions.clone()].concat());
        let Rewrite { edits, writes_loader } =
            edits::freeze(&Layout { keeps_lines, ..layout }, found, &plan)?;
        let base = self.source.importer.base;
        let home = plan.form.home().filter(|_| has_calls);
        self.note_fetches(home.into_iter());
        let left = found.homes().filter(|&old| Some(old) != home);
        self.outcome.loaders.perhaps_unused.extend(left.map(|old| old.file(base)));
        let could_share = self.settings.loader.is_none() && self.source.origin == Origin::File;
        self.outcome.report.added.inline_loaders +=
            usize::from(writes_loader && could_share && plan.form == Form::Inline);
        self.outcome.report.added.path_lines +=
            plan.path_lines.map_or(0, |plan| plan.lines().len());
        Ok(edits)
    }

    fn revert(&mut self, scanned: &Scanned, layout: &Layout) -> Result<Vec<Edit>, Problem> {
        let found = &scanned.found;
        if found.loads.iter().any(|load| load.pinned) {
            self.note_fetches(found.homes());
        } else {
            let loaders = found.homes().map(|home| home.file(self.source.importer.base));
            self.outcome.loaders.perhaps_unused.extend(loaders);
        }
        edits::revert(layout, found)
    }

    fn note_fetches<'h>(&mut self, homes: impl Iterator<Item = &'h Home>) {
        let Importer { base, folder, .. } = self.source.importer;
        self.outcome.loaders.fetched.extend(homes.map(|home| (home.file(base), folder.clone())));
    }

    fn note(&mut self, unit: &Unit, problems: impl IntoIterator<Item = Problem>) {
        let mut problems: Vec<Problem> = problems.into_iter().collect();
        problems.sort_by_key(|problem| problem.span.as_ref().map(|span| span.start));
        let mut places = Places::new(&unit.text);
        self.outcome.report.diagnostics.extend(problems.into_iter().map(|problem| {
            let place = problem.span.clone().map(|span| unit.locate(places.of(span)));
            Diagnostic { place, ..problem.in_file(&*self.source.file) }
        }));
    }
}

fn unsupported_in_marimo() -> Problem {
    Problem::new(Code::Unsupported, "the cells of a marimo notebook cannot share a loader")
        .help("write ordinary imports with --plain, or keep the hook here with `# foofreeze: skip`")
}

//! Works out the edits of each unit of a file: a script has one, and a notebook one for each cell.

use super::edits::{self, PathPlan, Rewrite, TextLayout};
use super::input::{DecodedFile, Origin};
use super::outcome::Outcome;
use super::planner::Planner;
use super::{typed, untouched};
use crate::format::{Form, Home};
use crate::project::settings::Direction;
use crate::report::{Code, Diagnostic, Problem};
use crate::resolve::Importer;
use crate::source::decode::Unit;
use crate::source::find::{Scanned, is_marimo, keep_needed_flag_imports, settle_module_uses};
use crate::syntax::{self, Outline};
use crate::text::PlaceFinder;
use crate::text::edit::{self, Edit};

pub struct Rewriter<'a> {
    pub file: &'a DecodedFile<'a>,
    pub outcome: Outcome,
}

impl Rewriter<'_> {
    /// The edits of each unit.
    pub fn edits(&mut self) -> Vec<Vec<Edit>> {
        let units = &self.file.document.units;
        let mut scanned = Vec::new();
        for unit in units {
            let result = Scanned::of(unit).map_err(|problem| self.note(unit, [problem]));
            scanned.push(result.unwrap_or_default());
        }
        // One cell can use what another has imported.
        settle_module_uses(&mut scanned);
        keep_needed_flag_imports(&mut scanned);
        if self.file.settings.typed {
            scanned.iter_mut().for_each(typed::mark_freed_lines);
        }
        let mut edits = Vec::new();
        for (number, (unit, scanned)) in units.iter().zip(&scanned).enumerate() {
            let result =
                self.edit_unit(number, scanned).map_err(|problem| self.note(unit, [problem]));
            edits.push(result.unwrap_or_default());
        }
        if self.file.context.direction == Direction::Freeze {
            for (unit, Scanned { found, .. }) in units.iter().zip(&scanned) {
                let asked = found.asked().filter(|asked| asked.is_skipped);
                let imports =
                    untouched::list(self.file.source, self.file.context.resolver, unit, asked);
                self.outcome.untouched.imports.extend(imports);
            }
        }
        edits
    }

    /// An error here is one of syntax, which makes anything else about the unit moot.
    fn edit_unit(&mut self, number: usize, scanned: &Scanned) -> Result<Vec<Edit>, Problem> {
        let unit = &self.file.document.units[number];
        let Scanned { outline, found, dialect, .. } = scanned;
        let dialect = *dialect;
        let check = |text: &str| syntax::check(&Outline::new(text, dialect)?);
        let freezes = self.file.context.direction == Direction::Freeze;
        let checked = freezes && found.must_parse() && !found.loader.is_damaged();
        if checked {
            syntax::check(outline)?;
        }
        self.note(unit, found.unreadable.clone());
        let layout = TextLayout {
            outline,
            dialect,
            ascii: !self.file.document.is_unicode(),
            keeps_lines: false,
        };
        let edits = if freezes {
            self.freeze(number, scanned, layout)?
        } else {
            self.revert(scanned, &layout)?
        };
        if !edits.is_empty() && !checked {
            check(&found.loader.without_damage(&unit.text))?;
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
        layout: TextLayout,
    ) -> Result<Vec<Edit>, Problem> {
        let (unit, found) = (&self.file.document.units[number], &scanned.found);
        self.outcome.keeps_hook |= found.skips;
        let (mut plan, mut problems) =
            Planner::new(self.file, &mut self.outcome, number, scanned).plan();
        let keeps_lines = self.file.keeps_lines(found, &plan);
        if keeps_lines {
            plan.add_no_lines(found);
        }
        let has_calls = plan.calls().next().is_some();
        if has_calls && is_marimo(&scanned.outline) {
            problems.push(unsupported_in_marimo());
        }
        self.note(unit, [problems, found.unsupported.clone(), found.mentions.clone()].concat());
        let Rewrite { edits, writes_loader } =
            edits::freeze(&TextLayout { keeps_lines, ..layout }, found, &plan)?;
        let base = self.file.source.importer.base;
        let home = if has_calls { plan.form.home() } else { None };
        self.note_fetches(home.into_iter());
        let left = found.homes().filter(|&old| Some(old) != home);
        self.outcome.loaders.perhaps_unused.extend(left.map(|old| old.file(base)));
        let could_share =
            self.file.settings.loader.is_none() && self.file.source.origin == Origin::File;
        self.outcome.report.added.inline_loaders +=
            usize::from(writes_loader && could_share && plan.form == Form::Inline);
        for line in plan.path_lines.iter().flat_map(PathPlan::lines) {
            let folder = self.file.context.resolver.scope.show(&line.folder(base));
            *self.outcome.report.added.path_lines.entry(folder).or_default() += 1;
        }
        Ok(edits)
    }

    fn revert(&mut self, scanned: &Scanned, layout: &TextLayout) -> Result<Vec<Edit>, Problem> {
        let found = &scanned.found;
        if found.loads.iter().any(|load| load.pinned) {
            self.note_fetches(found.homes());
        } else {
            let loaders = found.homes().map(|home| home.file(self.file.source.importer.base));
            self.outcome.loaders.perhaps_unused.extend(loaders);
        }
        edits::revert(layout, found)
    }

    fn note_fetches<'h>(&mut self, homes: impl Iterator<Item = &'h Home>) {
        let Importer { base, folder, .. } = self.file.source.importer;
        self.outcome.loaders.fetched.extend(homes.map(|home| (home.file(base), folder.clone())));
    }

    fn note(&mut self, unit: &Unit, problems: impl IntoIterator<Item = Problem>) {
        let mut problems: Vec<Problem> = problems.into_iter().collect();
        problems.sort_by_key(|problem| problem.span.as_ref().map(|span| span.start));
        let mut places = PlaceFinder::new(&unit.text);
        self.outcome.report.diagnostics.extend(problems.into_iter().map(|problem| {
            let place = problem.span.clone().map(|span| unit.locate(places.of(span)));
            Diagnostic { place, ..problem.in_file(&*self.file.source.file) }
        }));
    }
}

fn unsupported_in_marimo() -> Problem {
    Problem::new(Code::Unsupported, "the cells of a marimo notebook cannot share a loader")
        .help("write ordinary imports with --plain, or keep the hook here with `# foofreeze: skip`")
}

//! Works out the edits of each unit of a file: a script has one, and a notebook one for each cell.

use std::path::{Path, PathBuf};

use super::edits::{self, Cells, PathPlan, TextLayout};
use super::input::DecodedFile;
use super::outcome::Outcome;
use super::planner::Planner;
use super::{typed, untouched};
use crate::format::Home;
use crate::project::settings::Direction;
use crate::project::tree::path;
use crate::report::{Code, Diagnostic, Problem};
use crate::resolve::Importer;
use crate::source::decode::Unit;
use crate::source::find::{
    Scanned, check_name_count, is_marimo, keep_needed_flag_imports, settle_module_uses,
};
use crate::syntax::{self, Outline};
use crate::text::edit::{self, Edit};
use crate::text::{PlaceFinder, blank_out};

pub struct Rewriter<'a> {
    pub file: &'a DecodedFile<'a>,
    pub outcome: Outcome,
}

impl Rewriter<'_> {
    /// The edits of each unit.
    pub fn edits(&mut self) -> Vec<Vec<Edit>> {
        let units = &self.file.document.units;
        let (mut scanned, mut names) = (Vec::new(), 0);
        for unit in units {
            let result = Scanned::of(unit).map_err(|problem| self.note(unit, [problem]));
            names += scanned.push_mut(result.unwrap_or_default()).found.name_count;
            if let Err(problem) = check_name_count(names) {
                self.note(unit, [problem]);
                return Vec::new();
            }
        }
        // One cell can use what another has imported.
        settle_module_uses(&mut scanned);
        keep_needed_flag_imports(&mut scanned);
        if self.file.settings.typed {
            scanned.iter_mut().for_each(typed::mark_freed_lines);
        }
        let mut edits = Vec::new();
        let mut cells = Cells::new(&scanned);
        for (number, unit) in units.iter().enumerate() {
            let result =
                self.edit_unit(number, &cells).map_err(|problem| self.note(unit, [problem]));
            edits.push(result.unwrap_or_default());
            cells.have_fetch |= scanned[number].found.asked().next().is_some();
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
    fn edit_unit(&mut self, number: usize, cells: &Cells) -> Result<Vec<Edit>, Problem> {
        let (unit, scanned) = (&self.file.document.units[number], &cells.all[number]);
        let Scanned { outline, found, dialect, .. } = scanned;
        let dialect = *dialect;
        let check = |text: &str| syntax::check(&Outline::new(text, dialect)?);
        let freezes = self.file.context.direction == Direction::Freeze;
        // Generated code that does not parse is stale, so the run replaces it.
        let check_own_code = || {
            let generated = found.loader.pieces.iter().map(|piece| piece.range.clone());
            check(&blank_out(&unit.text, generated))
        };
        let checked = freezes && found.must_parse();
        if checked && syntax::check(outline).is_err() {
            check_own_code()?;
        }
        self.note(unit, found.unreadable.clone());
        let layout = TextLayout {
            outline,
            dialect,
            ascii: !self.file.document.is_unicode(),
            keeps_lines: false,
        };
        let edits = if freezes {
            self.freeze(number, cells, layout)?
        } else {
            self.revert(scanned, &layout)?
        };
        if !edits.is_empty() && !checked {
            check_own_code()?;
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
        cells: &Cells,
        layout: TextLayout,
    ) -> Result<Vec<Edit>, Problem> {
        let (unit, scanned) = (&self.file.document.units[number], &cells.all[number]);
        let found = &scanned.found;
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
        let edits = edits::freeze(&TextLayout { keeps_lines, ..layout }, found, &plan, cells)?;
        let Importer { base, folder, .. } = self.file.source.importer;
        let loaders = &mut self.outcome.loaders;
        loaders.upgrades |= found.is_outdated();
        if let Some(home) = plan.form.home.as_ref().filter(|_| has_calls) {
            let loader = loader_file(base, home);
            loaders.upgrades |= self.file.context.places.is_outdated(&loader);
            loaders.fetched.push((loader, folder.clone()));
        }
        if !edits.is_empty() {
            let old = found.homes(&scanned.outline);
            loaders.perhaps_unused.extend(old.iter().map(|home| loader_file(base, home)));
        }
        for line in plan.path_lines.iter().flat_map(PathPlan::lines) {
            let folder = self.file.context.resolver.scope.show(&line.folder(base));
            *self.outcome.report.added.path_lines.entry(folder).or_default() += 1;
        }
        Ok(edits)
    }

    fn revert(&mut self, scanned: &Scanned, layout: &TextLayout) -> Result<Vec<Edit>, Problem> {
        let (found, loaders) = (&scanned.found, &mut self.outcome.loaders);
        let list = match found.loads.iter().any(|load| load.pinned) {
            true => &mut loaders.pinned,
            false => &mut loaders.perhaps_unused,
        };
        let homes = found.homes(&scanned.outline);
        list.extend(homes.iter().map(|home| loader_file(self.file.source.importer.base, home)));
        edits::revert(layout, found)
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

fn loader_file(base: &Path, home: &Home) -> PathBuf {
    path::follow(base, &home.way_to_file())
}

fn unsupported_in_marimo() -> Problem {
    Problem::new(Code::Unsupported, "the cells of a marimo notebook cannot share a loader")
        .help("write ordinary imports with --plain, or keep the hook here with `# foofreeze: skip`")
}

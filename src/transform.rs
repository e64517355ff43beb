//! The transform: one file's bytes to its new bytes. Every mode and every kind of file shares it.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::decode::{Document, Format, Unit, mentions};
use crate::diagnostic::{Diagnostic, Places, Problem};
use crate::edit::{self, Edit};
use crate::find::{Found, Import, Load, Name, is_guarded, module_uses};
use crate::frozen::Answer;
use crate::generate::{self, Page};
use crate::report::Report;
use crate::resolve::{Importer, Resolver};
use crate::syntax::{self, Dialect, Outline};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Freeze,
    Revert,
}

pub struct Subject<'a> {
    /// The name that reports use.
    pub file: Arc<str>,
    pub format: Format,
    pub importer: Importer<'a>,
}

/// The new bytes, if there are changes and no errors, and what there is to report.
pub fn transform(
    bytes: &[u8],
    subject: &Subject,
    direction: Direction,
    resolver: &Resolver,
) -> (Option<Vec<u8>>, Report) {
    let document = match Document::decode(bytes, subject.format, &subject.file) {
        Ok(document) => document,
        Err(diagnostic) => return (None, Report::from(*diagnostic)),
    };
    let (report, unbound, still_bound) = Default::default();
    let mut work =
        Work { subject, direction, resolver, document: &document, report, unbound, still_bound };
    let edits = work.edits();
    let mut report = work.report;
    if report.has_errors() || edits.iter().all(Vec::is_empty) {
        return (None, report);
    }
    let encoded =
        document.encode(&edits).map_err(|diagnostic| report.diagnostics.push(*diagnostic));
    (encoded.ok().filter(|new| new != bytes), report)
}

struct Work<'a> {
    subject: &'a Subject<'a>,
    direction: Direction,
    resolver: &'a Resolver<'a>,
    document: &'a Document<'a>,
    report: Report,
    /// The variables that the removed `import FooFinder` statements bound.
    unbound: BTreeSet<String>,
    /// Those that a skipped one binds for the whole module.
    still_bound: BTreeSet<String>,
}

impl Work<'_> {
    /// The edits of each unit.
    fn edits(&mut self) -> Vec<Vec<Edit>> {
        let units = &self.document.units;
        let mut edits = Vec::new();
        for unit in units {
            // A script comes here only if it mentions something. A cell may not.
            let is_plain = unit.dialect() == Dialect::IPython && !mentions(unit.text.as_bytes());
            let result = if is_plain { Ok(Vec::new()) } else { self.edit_unit(unit) };
            edits.push(result.map_err(|problem| self.note(unit, [problem])).unwrap_or_default());
        }
        // One cell can use what another has imported.
        for variable in &self.unbound - &self.still_bound {
            for unit in units.iter().filter(|unit| unit.text.contains(&variable)) {
                let uses = module_uses(&unit.text, unit.dialect(), &variable);
                self.note(unit, uses.unwrap_or_else(|problem| vec![problem]));
            }
        }
        edits
    }

    /// An error here is one of syntax, which makes anything else about the unit moot.
    fn edit_unit(&mut self, unit: &Unit) -> Result<Vec<Edit>, Problem> {
        let dialect = unit.dialect();
        let check = |text: &str| syntax::check(&Outline::new(text, dialect)?);
        let (outline, found) = &Found::in_text(&unit.text, dialect)?;
        let freezes = self.direction == Direction::Freeze;
        let checked = freezes && found.must_parse();
        if checked {
            syntax::check(outline)?;
        }
        self.note(unit, found.unreadable.clone());
        let page = Page { outline, found, dialect, ascii: !self.document.is_unicode() };
        let edits = if freezes { self.freeze(unit, &page)? } else { page.revert()? };
        if !edits.is_empty() && !checked {
            check(&unit.text)?;
        }
        // Replacing a statement with others cannot break a text. Removing one could.
        if edits.iter().any(|edit| edit.text.is_empty()) && !self.report.has_errors() {
            check(&edit::apply(&unit.text, &edits)).map_err(
                |Problem { code, message, .. }| {
                    Problem::new(code, format!("the rewritten code would not parse: {message}"))
                        .help("remove `import FooFinder` or the loader by hand, and run again")
                },
            )?;
        }
        Ok(edits)
    }

    fn freeze(&mut self, unit: &Unit, page: &Page) -> Result<Vec<Edit>, Problem> {
        let (found, resolver, Subject { file, importer, .. }) =
            (page.found, self.resolver, self.subject);
        self.report.skips |= found.skips;
        self.unbound.extend(found.bare.iter().flat_map(|bare| bare.variables.clone()));
        self.still_bound.extend(found.skipped_globals.clone());
        let (mut places, mut problems) = (Places::new(&unit.text), found.unsupported.clone());
        let mut answer = |name: &Name, line: usize, old: Option<&Answer>| {
            let mut resolution =
                resolver.resolve(importer, name, || is_guarded(page.outline, line));
            problems.append(&mut resolution.problems);
            let place = unit.locate(places.of(name.span.clone()));
            self.report.add_import(file, place, &name.request, &resolution, resolver);
            let storage = &*resolver.tree().storage;
            generate::answer(&name.request, &resolution, importer.base, old, storage)
        };
        let (mut imports, mut loads) = (Vec::new(), Vec::new());
        for Import { site, names } in &found.imports {
            imports.push(names.iter().map(|name| answer(name, site.line, None)).collect());
        }
        for Load { site, name, answer: old, pinned } in &found.loads {
            loads.push(if *pinned { old.clone() } else { answer(name, site.line, Some(old)) });
        }
        self.note(unit, problems);
        page.freeze(&imports, &loads)
    }

    fn note(&mut self, unit: &Unit, problems: impl IntoIterator<Item = Problem>) {
        let mut problems: Vec<Problem> = problems.into_iter().collect();
        problems.sort_by_key(|problem| problem.span.as_ref().map(|span| span.start));
        let mut places = Places::new(&unit.text);
        self.report.diagnostics.extend(problems.into_iter().map(|problem| {
            let place = problem.span.clone().map(|span| unit.locate(places.of(span)));
            Diagnostic { place, ..problem.in_file(&*self.subject.file) }
        }));
    }
}

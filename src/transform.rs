//! The transform: one file's bytes to its new bytes. Every mode and every kind of file shares it.

use std::sync::Arc;

use crate::decode::{Document, Format, Unit, mentions};
use crate::diagnostic::{Diagnostic, Place, Places, Problem};
use crate::edit::{self, Edit};
use crate::find::{Found, Name, is_guarded, module_uses};
use crate::frozen::Answer;
use crate::generate::{self, Page};
use crate::report::{Import, Report};
use crate::resolve::{Importer, Kind, Match, Resolution, Resolver, Shape};
use crate::syntax::{self, Outline};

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
    let mut work =
        Work { subject, direction, resolver, document: &document, report: Report::default() };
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
}

impl<'a> Work<'a> {
    /// The edits of each unit.
    fn edits(&mut self) -> Vec<Vec<Edit>> {
        let units = &self.document.units;
        let (mut variables, mut skipped) = (Vec::new(), Vec::new());
        let mut edit = |unit: &Unit| {
            let (outline, found) = Found::in_text(&unit.text, unit.dialect())?;
            variables.extend(found.bare.iter().flat_map(|bare| bare.variables.clone()));
            skipped.extend(found.skipped_variables.clone());
            self.edit_unit(
                unit,
                &Page {
                    outline: &outline,
                    found: &found,
                    dialect: unit.dialect(),
                    ascii: !self.document.is_unicode(),
                },
            )
        };
        // A script comes here only if it mentions something. A cell may not.
        let results: Vec<_> = units
            .iter()
            .map(|unit| {
                if units.len() == 1 || mentions(unit.text.as_bytes()) {
                    edit(unit)
                } else {
                    Ok(Vec::new())
                }
            })
            .collect();
        let edits = units
            .iter()
            .zip(results)
            .map(|(unit, result)| {
                result.map_err(|problem| self.note(unit, [problem])).unwrap_or_default()
            })
            .collect();
        variables
            .retain(|variable| self.direction == Direction::Freeze && !skipped.contains(variable));
        variables.sort();
        variables.dedup();
        for (unit, variable) in
            units.iter().flat_map(|unit| variables.iter().map(move |variable| (unit, variable)))
        {
            let uses = if unit.text.contains(variable) {
                module_uses(&unit.text, unit.dialect(), variable)
            } else {
                Ok(Vec::new())
            };
            self.note(unit, uses.unwrap_or_else(|problem| vec![problem]));
        }
        edits
    }

    /// An error here is one of syntax, which makes anything else about the unit moot.
    fn edit_unit(&mut self, unit: &Unit, page: &Page) -> Result<Vec<Edit>, Problem> {
        let (found, freezes) = (page.found, self.direction == Direction::Freeze);
        let checked = freezes && (found.needs_hook() || found.stray);
        if checked {
            syntax::check(page.outline)?;
        }
        self.report.skips |= found.skips;
        self.note(
            unit,
            found.unreadable.iter().chain(found.unsupported.iter().filter(|_| freezes)).cloned(),
        );
        let edits = if freezes { self.freeze(unit, page)? } else { page.revert()? };
        if !edits.is_empty() && !checked {
            syntax::check(&Outline::new(&unit.text, unit.dialect())?)?;
        }
        // Replacing a statement with others cannot break a text. Removing one could.
        if edits.iter().any(|edit| edit.text.is_empty()) && !self.report.has_errors() {
            let text = edit::apply(&unit.text, &edits);
            Outline::new(&text, unit.dialect())
                .and_then(|outline| syntax::check(&outline))
                .map_err(|problem| {
                    let message =
                        format!("the rewritten code would not parse: {}", problem.message);
                    Problem::new(problem.code, message)
                        .help("remove `import FooFinder` or the loader by hand, and run again")
                })?;
        }
        Ok(edits)
    }

    fn freeze(&mut self, unit: &Unit, page: &Page) -> Result<Vec<Edit>, Problem> {
        let mut places = Places::new(&unit.text);
        let mut problems = Vec::new();
        let mut answer = |name: &Name, line: usize, old: Option<&Answer>| {
            let importer = &self.subject.importer;
            let mut resolution =
                self.resolver.resolve(importer, name, || is_guarded(page.outline, line));
            problems.append(&mut resolution.problems);
            self.record(name, unit.locate(places.of(name.span.clone())), &resolution);
            generate::answer(
                &resolution,
                name.request.reference.is_some(),
                importer.base,
                old,
                &*self.resolver.tree().storage,
            )
        };
        let found = page.found;
        let imports: Vec<Vec<_>> = found
            .imports
            .iter()
            .map(|import| {
                import.names.iter().map(|name| answer(name, import.site.line, None)).collect()
            })
            .collect();
        let loads = found.loads.iter().map(|load| {
            if load.pinned {
                load.answer.clone()
            } else {
                answer(&load.name, load.site.line, Some(&load.answer))
            }
        });
        let loads: Vec<_> = loads.collect();
        self.note(unit, problems);
        page.freeze(&imports, &loads)
    }

    fn record(&mut self, name: &Name, place: Place, resolution: &Resolution) {
        let (request, resolver) = (&name.request, self.resolver);
        let show = |found: &Match| resolver.bounds.show(&found.file).into();
        let real = |found: &Match| resolver.bounds.show(&resolver.real(found));
        let reference = resolution.reference.as_ref();
        let (archive, module) = (
            reference.filter(|found| found.shape == Shape::Archive),
            reference.filter(|found| found.shape != Shape::Archive),
        );
        let own = match resolution.kind {
            Kind::Module | Kind::Package => resolution.file.as_ref().map(real),
            Kind::Archive => archive.map(|found| format!("{}/{}", real(found), request.name)),
            Kind::Attribute | Kind::Missing => None,
        };
        let modules = request
            .reference_name()
            .zip(module.map(real))
            .into_iter()
            .chain(own.map(|file| (request.name.as_str(), file)));
        self.report.archives.extend(archive.map(|found| resolver.real(found)));
        self.report.imports.push(Import {
            file: self.subject.file.clone(),
            place,
            request: request.clone(),
            kind: resolution.kind,
            target: resolution.target().map(show),
            rule: reference.or(resolution.file.as_ref()).map(|found| found.rule),
            via: reference.map(show),
            shadows: resolution.shadows.iter().map(|file| resolver.bounds.show(file)).collect(),
            modules: modules.map(|(name, file)| (name.into(), file.into())).collect(),
            wheel: None,
        });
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

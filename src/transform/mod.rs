//! The transform: one file's bytes to its new bytes. Every mode and every kind of file shares it.

mod outcome;

use std::collections::BTreeSet;
use std::sync::Arc;

pub use outcome::Outcome;

use crate::decode::{Document, Format, Unit, mentions};
use crate::diagnostic::{Diagnostic, Problem};
use crate::edit::{self, Edit};
use crate::find::{Import, Inventory, Load, Name, is_guarded, module_uses};
use crate::frozen::Answer;
use crate::generate::{self, Layout};
use crate::resolve::{Importer, MatchKind, Resolver};
use crate::settings::Direction;
use crate::syntax::{self, Dialect, Outline};
use crate::text::Places;

pub struct SourceFile<'a> {
    /// The name that reports use.
    pub file: Arc<str>,
    pub format: Format,
    pub importer: Importer<'a>,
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

pub fn transform(
    bytes: &[u8],
    source: &SourceFile,
    direction: Direction,
    resolver: &Resolver,
) -> Transformed {
    let document = match Document::decode(bytes, source.format, &source.file) {
        Ok(document) => document,
        Err(diagnostic) => return Outcome::from(*diagnostic).into(),
    };
    let mut pass = FilePass {
        source,
        direction,
        resolver,
        document: &document,
        outcome: Outcome::default(),
        unbound: BTreeSet::new(),
        still_bound: BTreeSet::new(),
    };
    let edits = pass.edits();
    let mut outcome = pass.outcome;
    if outcome.report.has_errors() || edits.iter().all(Vec::is_empty) {
        return outcome.into();
    }
    match document.encode(&edits) {
        Ok(new) => Transformed { new: (new != bytes).then_some(new), outcome },
        Err(diagnostic) => {
            outcome.report.diagnostics.push(*diagnostic);
            outcome.into()
        }
    }
}

/// One pass over the units of a file.
struct FilePass<'a> {
    source: &'a SourceFile<'a>,
    direction: Direction,
    resolver: &'a Resolver<'a>,
    document: &'a Document<'a>,
    outcome: Outcome,
    /// The variables that the removed `import FooFinder` statements bound.
    unbound: BTreeSet<String>,
    /// Those that a skipped one binds for the whole module.
    still_bound: BTreeSet<String>,
}

impl FilePass<'_> {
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
        let (outline, found) = &Inventory::in_text(&unit.text, dialect)?;
        let freezes = self.direction == Direction::Freeze;
        let checked = freezes && found.must_parse();
        if checked {
            syntax::check(outline)?;
        }
        self.note(unit, found.unreadable.clone());
        let layout = Layout { outline, dialect, ascii: !self.document.is_unicode() };
        let edits = if freezes {
            self.freeze(unit, &layout, found)?
        } else {
            generate::revert(&layout, found)?
        };
        if !edits.is_empty() && !checked {
            check(&unit.text)?;
        }
        // Replacing a statement with others cannot break a text. Removing one could.
        if edits.iter().any(|edit| edit.text.is_empty()) && !self.outcome.report.has_errors() {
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
        unit: &Unit,
        layout: &Layout,
        found: &Inventory,
    ) -> Result<Vec<Edit>, Problem> {
        let (resolver, SourceFile { file, importer, .. }) = (self.resolver, self.source);
        self.outcome.keeps_hook |= found.skips;
        self.unbound.extend(found.bare.iter().flat_map(|bare| bare.variables.clone()));
        self.still_bound.extend(found.skipped_globals.clone());
        let (mut places, mut problems) = (Places::new(&unit.text), found.unsupported.clone());
        let mut answer = |name: &Name, line: usize, old: Option<&Answer>| {
            let mut resolution =
                resolver.resolve(importer, name, || is_guarded(layout.outline, line));
            problems.append(&mut resolution.problems);
            let place = unit.locate(places.of(name.span.clone()));
            self.outcome.report.add_import(file, place, &name.request, &resolution, resolver);
            let archive =
                resolution.reference.iter().filter(|found| found.kind == MatchKind::Archive);
            self.outcome.imported_archives.extend(archive.map(|found| resolver.real(found)));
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
        generate::freeze(layout, found, &imports, &loads)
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

//! The transform: one file's bytes to its new bytes. Every mode and every kind of file shares it.

mod outcome;

use std::path::Path;
use std::sync::Arc;

pub use outcome::Outcome;

use crate::decode::{Document, Format, Unit};
use crate::diagnostic::{Code, Diagnostic, Problem};
use crate::edit::{self, Edit};
use crate::find::{
    Import, Inventory, Load, Name, Scanned, is_guarded, is_hook, settle_module_uses,
};
use crate::frozen::Answer;
use crate::generate::{self, Layout};
use crate::resolve::{Importer, MatchKind, Resolver};
use crate::settings::Direction;
use crate::syntax::{self, Outline};
use crate::text::Places;

pub struct SourceFile<'a> {
    /// The name that reports use.
    pub file: Arc<str>,
    /// Where it lies in the tree. A zip counts as a folder.
    pub path: &'a Path,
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
    if is_hook(source.path) {
        let problem = Problem::new(
            Code::VendoredHook,
            "this is a copy of the hook itself, and is left alone",
        )
        .help("delete it once nothing imports FooFinder, or leave it out with --exclude");
        return Outcome::from(problem.in_file(&*source.file)).into();
    }
    let document = match Document::decode(bytes, source.format, &source.file) {
        Ok(document) => document,
        Err(diagnostic) => return Outcome::from(*diagnostic).into(),
    };
    let mut pass =
        FilePass { source, direction, resolver, document: &document, outcome: Outcome::default() };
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
        let mut edits = Vec::new();
        for (unit, scanned) in units.iter().zip(&scanned) {
            let result =
                self.edit_unit(unit, scanned).map_err(|problem| self.note(unit, [problem]));
            edits.push(result.unwrap_or_default());
        }
        edits
    }

    /// An error here is one of syntax, which makes anything else about the unit moot.
    fn edit_unit(&mut self, unit: &Unit, scanned: &Scanned) -> Result<Vec<Edit>, Problem> {
        let Scanned { outline, found, dialect, .. } = scanned;
        let dialect = *dialect;
        let check = |text: &str| syntax::check(&Outline::new(text, dialect)?);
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
        let (mut places, mut problems) = (Places::new(&unit.text), found.unsupported.clone());
        let mut answer = |name: &Name, line: usize, old: Option<&Answer>| {
            let mut resolution =
                resolver.resolve(importer, name, old, || is_guarded(layout.outline, line));
            match self.document.is_illegible(&name.request.name)
                || name
                    .request
                    .reference
                    .as_ref()
                    .is_some_and(|reference| self.document.is_illegible(reference))
            {
                true => problems.push(illegible(name)),
                false => problems.append(&mut resolution.problems),
            }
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

fn illegible(name: &Name) -> Problem {
    Problem::new(
        Code::Encoding,
        "foofreeze does not know a letter of this name in the file's encoding",
    )
    .at(name.span.clone())
    .help("save the file as UTF-8")
}

//! Resolves each imported name of a script or a notebook cell, and decides what it becomes.

use super::edits::{self, PathPlan, Plan, PlannedCall, Replacement, TwinPlan};
use super::input::DecodedFile;
use super::outcome::Outcome;
use crate::format::path_line::{OwnFolder, PathLine};
use crate::format::{Answer, Form};
use crate::plain::Plain;
use crate::project::tree::{INIT, path};
use crate::report::{Code, ListedImport, Problem, Weight};
use crate::resolve::{MatchKind, Resolution};
use crate::source::decode::{Format, Unit};
use crate::source::find::{LoadStatement, Name, Scanned, Site, TypeUses};
use crate::text::PlaceFinder;

pub struct Planner<'p, 'a, 's> {
    file: &'p DecodedFile<'a>,
    outcome: &'p mut Outcome,
    /// The unit, and its number in the file.
    unit: &'p Unit<'p>,
    number: usize,
    scanned: &'p Scanned<'s>,
    type_uses: TypeUses<'p, 's>,
    places: PlaceFinder<'p>,
    problems: Vec<Problem>,
    /// Each new ordinary import that needs a path line, with that line.
    path_lines: Vec<(Site, PathLine)>,
}

impl<'p, 'a, 's> Planner<'p, 'a, 's> {
    pub fn new(
        file: &'p DecodedFile<'a>,
        outcome: &'p mut Outcome,
        number: usize,
        scanned: &'p Scanned<'s>,
    ) -> Self {
        let type_uses = TypeUses::new(scanned, file.source.path.ends_with(INIT));
        let unit = &file.document.units[number];
        Self {
            file,
            outcome,
            unit,
            number,
            scanned,
            type_uses,
            places: PlaceFinder::new(&unit.text),
            problems: Vec::new(),
            path_lines: Vec::new(),
        }
    }

    pub fn plan(mut self) -> (Plan, Vec<Problem>) {
        let found = &self.scanned.found;
        let mut imports = Vec::new();
        for import in &found.imports {
            imports.push(Vec::from_iter(
                import.names.iter().map(|name| self.replace(name, &import.site, None)),
            ));
        }
        let mut loads = Vec::new();
        for load in &found.loads {
            loads.push(if load.pinned {
                unchanged(load)
            } else {
                self.replace(&load.name, &load.site, Some(load))
            });
        }
        let mut plan = Plan { imports, loads, form: Form::default(), path_lines: self.path_plan() };
        let (form, harm) = self.file.form(self.scanned, &plan);
        plan.form = form;
        self.problems.extend(harm);
        (plan, self.problems)
    }

    fn path_plan(&mut self) -> Option<PathPlan> {
        let DecodedFile { context, source, document, .. } = self.file;
        let setting = context.plain.line_setting(source.path, self.number)?.clone();
        let own_folder = match (source.format, document.is_notebook) {
            (Format::Notebook, _) => OwnFolder::Working,
            (Format::Script, true) => OwnFolder::OfFileOrWorking,
            (Format::Script, false) => OwnFolder::OfFile,
        };
        let needs = std::mem::take(&mut self.path_lines);
        (!needs.is_empty()).then_some(PathPlan { needs, setting, own_folder, unit: self.number })
    }

    /// `old` is the load that the name has now, if it is frozen already.
    fn replace(&mut self, name: &Name, site: &Site, old: Option<&LoadStatement>) -> Replacement {
        let (resolver, importer) = (self.file.context.resolver, &self.file.source.importer);
        let old_answer = old.map(|load| &load.answer);
        let guarded = || self.scanned.scopes().is_guarded(site);
        let mut resolution = resolver.resolve(importer, name, old_answer, guarded);
        if let Some(plain) = self.plain(name, &mut resolution) {
            let listed = self.report(name, &mut resolution);
            listed.module = Some(plain.module.as_str().into());
            let renamed = if plain.module.contains('.') { listed.target.clone() } else { None };
            let added = &mut self.outcome.report.added;
            added.ordinary_imports += 1;
            added.renamed_modules.extend(renamed);
            self.path_lines.extend(plain.path_line.clone().map(|line| (site.clone(), line)));
            return Replacement::Plain(plain.import.clone());
        }
        let storage = &*resolver.tree().storage;
        let answer = edits::answer(&name.request, &resolution, importer.base, old_answer, storage);
        let path_change = old_answer.and_then(|old| self.path_change(old, &answer));
        let is_settled = old_answer == Some(&answer);
        for problem in &mut resolution.problems {
            // The run that wrote this load has said so already.
            if is_settled
                && matches!(problem.code, Code::NotFound | Code::NameClash | Code::IgnoredPrefix)
            {
                problem.weight = Weight::Detail;
            }
        }
        let listed = self.report(name, &mut resolution);
        (listed.path_change, listed.is_settled) = (path_change, is_settled);
        let twin = self.file.plan_twin(name, site, old, &resolution);
        let variable = name.variable(&self.unit.text);
        let annotated = match old.is_some_and(|load| load.style.annotated) {
            _ if twin != TwinPlan::Absent || name.bound.is_none() => false,
            true => !self.type_uses.forbids_annotation(variable, site),
            false => self.type_uses.want_annotation(variable, site),
        };
        Replacement::Call(PlannedCall { answer, annotated, twin })
    }

    /// Under `--plain`, the ordinary import, or else a warning among the resolution's problems.
    fn plain(&self, name: &Name, resolution: &mut Resolution) -> Option<&'a Plain> {
        if !self.file.settings.plain || resolution.problems.iter().any(Problem::is_error) {
            return None;
        }
        match self.file.context.plain.of(self.file.source.path, self.number, name) {
            Ok(plain) => {
                // Its dotted name is not that of the standard library's module.
                resolution.problems.retain(|problem| problem.code != Code::NameClash);
                let warnings = plain.warnings.iter().cloned();
                resolution.problems.extend(warnings.map(|warning| warning.at(name.span.clone())));
                Some(plain)
            }
            Err(warning) => {
                resolution.problems.extend(warning.map(|it| it.at(name.span.clone())));
                None
            }
        }
    }

    /// "a/X.py to b/X.py", if a load is about to name another file.
    fn path_change(&self, old: &Answer, new: &Answer) -> Option<Box<str>> {
        let pairs = [(&old.reference_path, &new.reference_path), (&old.path, &new.path)];
        let (old, new) = pairs.into_iter().find(|(old, new)| old != new)?;
        let show = |way: &[u8]| match way {
            [] => "nothing".into(),
            _ => self
                .file
                .context
                .resolver
                .scope
                .show(&path::follow(self.file.source.importer.base, way)),
        };
        Some(format!("{} to {}", show(old), show(new)).into())
    }

    /// Adds the name and its problems to the report.
    fn report(&mut self, name: &Name, resolution: &mut Resolution) -> &mut ListedImport {
        let (DecodedFile { source, context, .. }, outcome) = (self.file, &mut *self.outcome);
        let archive = resolution.reference.iter().filter(|found| found.kind == MatchKind::Archive);
        outcome.imported_archives.extend(archive.map(|found| context.resolver.real(found)));
        self.problems.append(&mut resolution.problems);
        let place = self.unit.locate(self.places.of(name.span.clone()));
        let import = ListedImport::new(source, place, &name.request, resolution, context.resolver);
        outcome.report.imports.push_mut(import)
    }
}

fn unchanged(load: &LoadStatement) -> Replacement {
    let twin = if load.twin.is_some() { TwinPlan::Kept } else { TwinPlan::Absent };
    let (answer, annotated) = (load.answer.clone(), load.style.annotated);
    Replacement::Call(PlannedCall { answer, annotated, twin })
}

//! The planner: it resolves each imported name of a unit, reports it, and says what it becomes.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::FilePass;
use crate::format::Loader;
use crate::project::tree::INIT;
use crate::report::{Code, Problem};
use crate::report::{Import, Kind, Rule};
use crate::resolve::{ImportingFile, MatchKind, Obstacle, Plain, Resolution};
use crate::rewrite::edits::{self, Call, Plan, Replacement, TwinPlan};
use crate::source::decode::Unit;
use crate::source::find::{Load, Name, Scanned, Site, TypeUses, is_eager, is_guarded, is_script};
use crate::syntax::{Outline, comments};
use crate::text::Places;

pub struct Planner<'p, 'a> {
    pass: &'p mut FilePass<'a>,
    unit: &'p Unit<'p>,
    scanned: &'p Scanned<'p>,
    type_uses: TypeUses<'p>,
    places: Places<'p>,
    problems: Vec<Problem>,
    /// The folders that the new ordinary imports need on `sys.path`, besides the file's own.
    bases: BTreeSet<PathBuf>,
}

impl<'p, 'a> Planner<'p, 'a> {
    pub fn new(pass: &'p mut FilePass<'a>, unit: &'p Unit<'p>, scanned: &'p Scanned<'p>) -> Self {
        let type_uses = TypeUses::new(scanned, pass.source.path.ends_with(INIT));
        let (problems, bases) = Default::default();
        Self { pass, unit, scanned, type_uses, places: Places::new(&unit.text), problems, bases }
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
                unchanged(load, &found.loader)
            } else {
                self.replace(&load.name, &load.site, Some(load))
            });
        }
        self.problems.extend(self.run_as_module());
        let calls = imports.iter().flatten().chain(&loads).filter_map(Replacement::call);
        let form = self.pass.form(found, calls.map(|call| &call.answer));
        (Plan { imports, loads, form }, self.problems)
    }

    /// `old` is the load that the name has now, if it is frozen already.
    fn replace(&mut self, name: &Name, site: &Site, old: Option<&Load>) -> Replacement {
        let (resolver, importer) = (self.pass.resolver, &self.pass.source.importer);
        let old_answer = old.map(|load| &load.answer);
        let guarded = || is_guarded(&self.scanned.outline, site.line);
        let mut resolution = resolver.resolve(importer, name, old_answer, guarded);
        let mut words = name.request.reference.iter().chain([&name.request.name]);
        if words.any(|word| self.pass.document.is_illegible(word)) {
            resolution.problems = vec![illegible(name)];
        }
        let plain = self.plain(name, site, &mut resolution);
        self.report(name, &mut resolution, plain.as_ref());
        if let Some(Plain { import, base, .. }) = plain {
            self.bases.extend((base != importer.base).then_some(base));
            return Replacement::Plain(import);
        }
        let storage = &*resolver.tree().storage;
        let answer = edits::answer(&name.request, &resolution, importer.base, old_answer, storage);
        let twin = self.twin(name, site, old, &resolution);
        let annotated = twin == TwinPlan::Absent
            && name.bound.is_some()
            && (old.is_some_and(|load| load.style.annotated)
                || self.type_uses.want_annotation(name.variable(&self.unit.text), site));
        let in_package = self.needs_package_section(&resolution);
        Replacement::Call(Call { answer, annotated, in_package, twin })
    }

    /// Whether a target lies in a package, or a linked folder nearby could give it a second name.
    fn needs_package_section(&self, resolution: &Resolution) -> bool {
        let (tree, top) = (self.pass.resolver.tree(), self.pass.settings.top.as_deref());
        let mut files = resolution.reference.iter().chain(&resolution.file);
        files.any(|found| {
            let holder = tree.holder(&found.file);
            let folder = match found.kind {
                MatchKind::Package => holder.parent.as_ref().unwrap_or(&holder),
                MatchKind::Module => &holder,
                MatchKind::Archive => return false,
            };
            let above = std::iter::successors(Some(folder), |folder| folder.parent.as_ref());
            let mut in_project =
                above.take_while(|folder| top.is_some_and(|top| folder.path.starts_with(top)));
            found.linked
                || folder.get(INIT).is_some()
                || in_project.any(|folder| folder.has_linked_folder())
        })
    }

    /// Under `--plain`, the ordinary import, or else a warning among the resolution's problems.
    fn plain(&self, name: &Name, site: &Site, resolution: &mut Resolution) -> Option<Plain> {
        if !self.pass.settings.plain || resolution.problems.iter().any(Problem::is_error) {
            return None;
        }
        let is_eager = is_eager(&self.scanned.outline, site.line);
        let plain =
            self.pass.resolver.plain(&self.importing_file(), &name.request, resolution, is_eager);
        match plain
            .and_then(|plain| self.check_fits(name, site, resolution, &plain).map(|()| plain))
        {
            Ok(plain) => {
                // Its dotted name is not that of the standard library's module.
                resolution.problems.retain(|problem| problem.code != Code::NameClash);
                Some(plain)
            }
            Err(obstacle) => {
                resolution
                    .problems
                    .push(obstacle.warning(&name.request.name).at(name.span.clone()));
                None
            }
        }
    }

    /// What in the importer's own text can stand in the way of an ordinary import.
    fn check_fits(
        &self,
        name: &Name,
        site: &Site,
        resolution: &Resolution,
        plain: &Plain,
    ) -> Result<(), Obstacle> {
        let (text, from) = (&*self.unit.text, plain.import.from.as_deref());
        if !self.pass.document.is_unicode() && !from.unwrap_or_default().is_ascii() {
            return Err(Obstacle::new(
                "the file's encoding may not spell its module's name",
                "save the file as UTF-8",
            ));
        }
        // `if a: import X` has no brackets to hold them. The names of one statement stay together.
        let so_far = self.scanned.outline.lines[site.line].code()..site.range.end;
        if from.is_none() && !site.alone && !comments(text, so_far).is_empty() {
            return Err(Obstacle::new(
                "its comments would have no place",
                "give the statement a line of its own",
            ));
        }
        // A load makes the file an attribute of the reference. An import does so only for a submodule.
        let reference =
            name.request.reference_name().filter(|_| resolution.kind != Kind::Attribute);
        let other = reference
            .filter(|&reference| from.and_then(|from| from.rsplit('.').next()) != Some(reference));
        match other.map(|reference| format!("{reference}.{}", name.request.name)) {
            Some(attribute) if text.contains(&attribute) => Err(Obstacle::new(
                format!("this file uses `{attribute}`, which only a load sets"),
                format!("write `{}` there", name.request.name),
            )),
            _ => Ok(()),
        }
    }

    fn twin(
        &self,
        name: &Name,
        site: &Site,
        old: Option<&Load>,
        resolution: &Resolution,
    ) -> TwinPlan {
        let old = old.and_then(|load| load.twin.as_ref());
        if !(self.pass.settings.typed || old.is_some()) || !site.alone || name.bound.is_none() {
            return TwinPlan::Absent;
        }
        // Checkouts that lack an optional target agree with those that have it.
        let is_away = resolution.target().is_none_or(|target| target.rule == Rule::Kept);
        if is_away && old.is_some() {
            return TwinPlan::Kept;
        }
        let import =
            self.pass.resolver.twin(&self.pass.settings.import_path, &name.request, resolution);
        let can_be_spelled = |from: &String| self.pass.document.is_unicode() || from.is_ascii();
        let Some(import) = import.filter(|import| import.from.iter().all(can_be_spelled)) else {
            return TwinPlan::Absent;
        };
        let variable = name.variable(&self.unit.text);
        match old.map(|twin| &twin.import) {
            Some(None) => TwinPlan::Kept,
            Some(Some((old, bound))) if *old == import && bound == variable => TwinPlan::Kept,
            _ => TwinPlan::Import(import),
        }
    }

    fn report(&mut self, name: &Name, resolution: &mut Resolution, plain: Option<&Plain>) {
        let FilePass { source, resolver, outcome, .. } = &mut *self.pass;
        let place = self.unit.locate(self.places.of(name.span.clone()));
        let import = Import::new(&source.file, place, &name.request, resolution, resolver);
        outcome.report.imports.push(import.with_ordinary(plain, resolver));
        let archive = resolution.reference.iter().filter(|found| found.kind == MatchKind::Archive);
        outcome.imported_archives.extend(archive.map(|found| resolver.real(found)));
        self.problems.append(&mut resolution.problems);
    }

    /// One warning for the file, however many cells it has.
    fn run_as_module(&self) -> Option<Problem> {
        let FilePass { source, resolver, document, outcome, .. } = &*self.pass;
        if self.bases.is_empty()
            || outcome
                .report
                .diagnostics
                .iter()
                .any(|found| found.problem.code == Code::RunAsModule)
        {
            return None;
        }
        let in_package = source.importer.folder.get(INIT).is_some();
        let runs = |unit: &Unit| {
            Outline::new(&unit.text, unit.dialect())
                .is_ok_and(|outline| is_script(&outline, in_package))
        };
        let is_script = source.path.ends_with("__main__.py") || document.units.iter().any(runs);
        let bases: Vec<&Path> = self.bases.iter().map(PathBuf::as_path).collect();
        (is_script || document.is_notebook)
            .then(|| resolver.run_as_module(&self.importing_file(), &bases, document.is_notebook))
    }

    fn importing_file(&self) -> ImportingFile<'_> {
        let FilePass { source, settings, dependencies, .. } = &*self.pass;
        ImportingFile { path: source.path, import_path: &settings.import_path, dependencies }
    }
}

fn unchanged(load: &Load, loader: &Loader) -> Replacement {
    let twin = if load.twin.is_some() { TwinPlan::Kept } else { TwinPlan::Absent };
    let (answer, annotated) = (load.answer.clone(), load.style.annotated);
    // Its target is not looked at, so a new inline loader must allow for a package.
    let in_package = loader.is_outdated() || !loader.is_inline();
    Replacement::Call(Call { answer, annotated, in_package, twin })
}

fn illegible(name: &Name) -> Problem {
    Problem::new(
        Code::Encoding,
        "foofreeze does not know a letter of this name in the file's encoding",
    )
    .at(name.span.clone())
    .help("save the file as UTF-8")
}

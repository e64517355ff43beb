//! A conversion: the ordinary import that one load would become, if no rule objects.

use std::borrow::Cow;
use std::path::Path;

use super::analysis::Analysis;
use super::obstacle::Obstacle;
use crate::format::PlainImport;
use crate::program::code::LAZY_MODULES;
use crate::program::dotted_name::{DottedName, Takes};
use crate::program::path_finder;
use crate::program::{FileKind, Load, Module, ModuleId, Program};
use crate::report::TargetKind;
use crate::source::find::Guard;

#[derive(Clone, Copy)]
pub struct Conversion<'p> {
    pub load: Load<'p>,
    pub importer: &'p Module,
    /// The module that the import names.
    pub module: ModuleId,
    pub target: &'p Module,
    pub route: Route,
    /// The import folder: the one from which the module's name starts.
    pub folder: &'p Path,
    pub is_relative: bool,
    /// `--force-plain` applies to it.
    pub is_forced: bool,
}

/// How the import gets the value that the load gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Route {
    /// `from FooFinder import X` becomes `from a import X`.
    Module,
    /// `from FooFinder.Ref import x` becomes `from a.Ref import x`.
    Attribute,
    /// `from FooFinder.Pkg import X` becomes `from a.Pkg import X`. Both try an attribute first.
    Submodule,
    /// `from FooFinder.Ref import X` becomes `from a.b import X`, and no longer names `Ref`.
    BelowReference(ModuleId),
}

/// Where `--force-plain` applies.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Force {
    AsSet,
    /// For the trial that finds out whether a warning may advise that flag.
    Everywhere,
}

/// Why a load stays.
pub enum Stay {
    Obstacle(Obstacle),
    /// Another load of its unit stays, or of a unit that is tied to it.
    HeldBack,
}

/// For each load, its conversion or the reason for which it stays.
pub type Conversions<'p> = [Result<Conversion<'p>, Stay>];

impl<'p> Conversion<'p> {
    /// It starts with the shortest name. `naming` chooses the import folder.
    pub fn of(analysis: &Analysis<'p>, load: Load<'p>, force: Force) -> Result<Self, Obstacle> {
        let program = analysis.program;
        check_importer(program, load)?;
        let (module, route) = route(analysis, load)?;
        let (importer, target) = (&program[load.importer], &program[module]);
        let folder = target.unit.holder();
        let is_forced = force == Force::Everywhere || importer.settings.force_plain;
        let conversion =
            Self { load, importer, module, target, route, folder, is_relative: false, is_forced };
        conversion.check_way_in_package(program).map(|()| conversion)
    }

    /// The modules that the import runs, in order.
    pub fn runs(&self) -> impl Iterator<Item = ModuleId> {
        self.target.packages.iter().copied().chain([self.module])
    }

    pub fn name(&self) -> DottedName {
        self.name_of(self.target)
    }

    /// The first step of the name.
    pub fn top_name(&self) -> Cow<'p, str> {
        let below = self.target.unit.stem.strip_prefix(self.folder).ok();
        below.and_then(|below| below.iter().next()).unwrap_or_default().to_string_lossy()
    }

    /// The name that the import gives to one of the modules that it runs.
    pub fn name_of(&self, module: &Module) -> DottedName {
        let shortest = || DottedName { base: self.folder.into(), steps: vec![String::new()] };
        DottedName::from(self.folder, &module.path).unwrap_or_else(shortest)
    }

    /// Whether it is an absolute import that can run, and so needs its folder on `sys.path`.
    pub fn needs_folder(&self) -> bool {
        !self.is_relative && self.load.import.can_run()
    }

    /// Whether `--force-plain` writes the import in spite of an obstacle.
    pub fn sets_aside(&self, obstacle: &Obstacle) -> bool {
        obstacle.can_be_forced && self.is_forced
    }

    pub fn import(&self) -> PlainImport {
        let relative = if self.is_relative { self.relative_import() } else { None };
        relative.unwrap_or_else(|| {
            self.name().absolute_import(self.takes(), &self.load.search.name.request.name)
        })
    }

    /// `None` unless the importer lies in the target's unit. Nor has that package itself such a name.
    pub fn relative_import(&self) -> Option<PlainImport> {
        if !self.importer.unit.is_package || self.importer.unit.id != self.target.unit.id {
            return None;
        }
        let name = DottedName::from(self.target.unit.holder(), &self.target.path)?;
        name.relative_import(
            self.takes(),
            &self.load.search.name.request.name,
            &self.importer.folder.path,
        )
    }

    /// Whether the import can be written in the place of the load.
    pub fn check_spelling(&self) -> Result<(), Obstacle> {
        if self.importer.is_unicode && !self.load.search.needs_brackets {
            return Ok(());
        }
        match self.import().from {
            Some(from) if !self.importer.is_unicode && !from.is_ascii() => Err(Obstacle::new(
                "the file's encoding may not be able to spell the module's name",
                "save the file as UTF-8, with no `coding` comment",
            )),
            None if self.load.search.needs_brackets => Err(Obstacle::new(
                "the comments in this statement would have no place",
                "give the statement a line of its own",
            )),
            _ => Ok(()),
        }
    }

    /// Whatever the unit is called, its steps must lead to the target. They do not for
    /// `pkg/lib/X.py` beside `pkg/lib.py`.
    fn check_way_in_package(&self, program: &Program) -> Result<(), Obstacle> {
        let (stem, file) = (&self.target.unit.stem, &self.target.path);
        match DottedName::from(stem, file) {
            Some(name) if self.target.kind == FileKind::Module => {
                check_name(program, &name, &[stem], file, &format!("{}.", self.top_name()))
            }
            _ => Ok(()),
        }
    }

    fn takes(&self) -> Takes {
        if self.route == Route::Attribute { Takes::Attribute } else { Takes::Module }
    }
}

/// With `path` as `sys.path`, an import of `name` must get `file`. Messages put `prefix` before the name.
pub fn check_name(
    program: &Program,
    name: &DottedName,
    path: &[&Path],
    file: &Path,
    prefix: &str,
) -> Result<(), Obstacle> {
    if let Some(step) = name.invalid_step() {
        return Err(Obstacle::new(
            format!("`{step}` is not a valid name in an import"),
            "rename it",
        ));
    }
    if path_finder::is_zip(program.resolver, &name.base) {
        return Ok(());
    }
    match path_finder::find_mismatch(program.tree(), path, name, file) {
        None => Ok(()),
        Some((name, Some(other))) => {
            Err(Obstacle::could_mean(program, &format!("{prefix}{name}"), &other))
        }
        Some((name, None)) => {
            Err(Obstacle::new(format!("`{prefix}{name}` is not there"), "check it out"))
        }
    }
}

fn check_importer(program: &Program, load: Load) -> Result<(), Obstacle> {
    let importer = &program[load.importer];
    if importer.kind == FileKind::ZipMember {
        Err(Obstacle::new("its file lies in a zip", "unpack the zip into a package of its name"))
    } else if !importer.is_rewritable || load.search.key.is_none() {
        Err(Obstacle::not_rewritten())
    } else if !importer.is_in_run {
        Err(Obstacle::new("this run does not take its file", "run --plain on the whole project"))
    } else if importer.code.assigns(LAZY_MODULES) {
        let cause = format!("its file sets `{LAZY_MODULES}`, which can put off an ordinary import");
        Err(Obstacle::new(cause, format!("remove `{LAZY_MODULES}`")))
    } else {
        Ok(())
    }
}

fn route(analysis: &Analysis, load: Load) -> Result<(ModuleId, Route), Obstacle> {
    let Analysis { program, namespaces, .. } = analysis;
    let name = load.search.name.request.name.as_str();
    if let Some(link) = &load.search.result.renaming_link {
        let cause = format!("{link} is a link to a module of another name");
        return Err(Obstacle::new(cause, "put the real file in the place of the link"));
    }
    match (load.reference(), load.file()) {
        (None, None) => Err(Obstacle::new(
            "it is optional and has no path, so the load looks for it at run time",
            "add the module to the project, so that every checkout has it",
        )),
        (None, Some(file)) => check_zip(program, load).map(|()| (file, Route::Module)),
        (Some(reference), None) => {
            check_absent_attribute(analysis, load, reference)?;
            Ok((reference, Route::Attribute))
        }
        (Some(reference), Some(_)) if load.search.result.kind == TargetKind::Attribute => {
            Ok((reference, Route::Attribute))
        }
        (Some(reference), Some(file)) => match namespaces.get(reference, name) {
            _ if program.submodule(reference, name) == Some(file) => Ok((file, Route::Submodule)),
            Some(binding) if binding.is_sure => Ok((reference, Route::Attribute)),
            None if !namespaces.is_open(reference) => Ok((file, Route::BelowReference(reference))),
            _ => Err(attribute_or_file(program, reference, file, name)),
        },
    }
}

/// A run checks the loads in a zip only for as long as some load leads to that zip.
fn check_zip(program: &Program, load: Load) -> Result<(), Obstacle> {
    let has_loads =
        |&id: &ModuleId| program[id].code.imports.iter().any(|it| it.search().is_some());
    let Some(&member) = load.link.may_run.iter().find(|id| has_loads(id)) else { return Ok(()) };
    let cause = format!("{} has loads of its own, and lies in a zip", program.show(member));
    Err(Obstacle::new(cause, "unpack the zip into a package of its name"))
}

/// No file matches, so the load takes an attribute or raises. So must the ordinary import.
fn check_absent_attribute(
    analysis: &Analysis,
    load: Load,
    reference: ModuleId,
) -> Result<(), Obstacle> {
    let Analysis { program, namespaces, .. } = analysis;
    let (module, name) = (&program[reference], load.search.name.request.name.as_str());
    if namespaces.get(reference, name).is_some_and(|binding| binding.is_sure) {
        return Ok(());
    }
    if load.import.guard == Guard::NotFound {
        let cause = format!(
            "if {} lacks it, an ordinary import raises ImportError and not ModuleNotFoundError",
            program.show(reference)
        );
        return Err(Obstacle::new(cause, "catch ImportError in its place"));
    }
    let folder = module.folder.path.as_path();
    let is_there = || !path_finder::follow(program.tree(), &[folder], &[name]).is_empty();
    if load.search.result.kind == TargetKind::Missing && module.is_package() && is_there() {
        let other = program.resolver.scope.show(&folder.join(name));
        let cause = format!("an ordinary import would take {other}, which the search does not");
        return Err(Obstacle::new(cause, "write the import by hand if you mean that"));
    }
    Ok(())
}

pub fn attribute_or_file(
    program: &Program,
    reference: ModuleId,
    file: ModuleId,
    name: &str,
) -> Obstacle {
    let (reference, file) = (program.show(reference), program.show(file));
    let cause =
        format!("only run time can tell whether it is an attribute of {reference}, or {file}");
    Obstacle::new(cause, format!("rename the attribute `{name}` or that file"))
}

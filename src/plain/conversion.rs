//! A conversion: the ordinary import that one load would become, if no rule objects.

use super::names::{DottedName, Takes, can_be_imported};
use super::obstacle::Obstacle;
use super::program::{Load, ModuleId, Program};
use crate::format::PlainImport;
use crate::project::tree::INIT;
use crate::report::Kind;
use crate::resolve::stdlib;

pub struct Conversion<'p> {
    pub load: Load<'p>,
    /// The module that the import names, and its name.
    pub module: ModuleId,
    pub name: &'p DottedName,
    pub route: Route,
    /// The packages that the import runs on its way, outermost first.
    pub packages: &'p [ModuleId],
    pub absolute: Result<PlainImport, Obstacle>,
    /// The relative spelling, where the importer's style or the lack of an import folder calls for it.
    pub relative: Option<PlainImport>,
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

impl<'p> Conversion<'p> {
    pub fn of(program: &'p Program<'p>, load: Load<'p>) -> Result<Self, Obstacle> {
        let (module, route) = route(program, load)?;
        let no_folder = || Obstacle::NoImportFolder { file: program.show(module) };
        let name = program[module].name.as_ref().ok_or_else(no_folder)?;
        let takes = if route == Route::Attribute { Takes::Attribute } else { Takes::Module };
        let importer = &program[load.importer];
        let can_be_written = |import: PlainImport| match &import.from {
            Some(from) if !importer.is_unicode && !from.is_ascii() => Err(Obstacle::Encoding),
            None if load.search.needs_brackets => Err(Obstacle::Comments),
            _ => Ok(import),
        };
        let absolute = match program[module].is_on_path {
            true => check_spelling(name)
                .map(|()| name.absolute_import(takes, &load.search.request.name)),
            false => Err(no_folder()),
        };
        let wants_relative = !program[module].is_on_path || importer.code.has_relative_import;
        let relative = (wants_relative
            && !importer.is_script()
            && share_a_package(program, load.importer, name))
        .then(|| name.relative_import(takes, &load.search.request.name, &importer.folder.path))
        .flatten();
        Ok(Self {
            load,
            module,
            name,
            route,
            packages: &program[module].packages,
            absolute: absolute.and_then(can_be_written),
            relative: relative.and_then(|import| can_be_written(import).ok()),
        })
    }

    /// The modules that the import runs, in order.
    pub fn runs(&self) -> impl Iterator<Item = ModuleId> {
        self.packages.iter().copied().chain([self.module])
    }

    /// Whether the load would take a file if the attribute were absent, and the import would not.
    pub fn hides_file(&self) -> bool {
        self.route == Route::Attribute && self.load.found.file.is_some()
    }

    /// The packages that the import runs, and the load does not.
    pub fn new_packages(&self) -> impl Iterator<Item = ModuleId> {
        self.packages.iter().copied().filter(|package| !self.load.link.runs.contains(package))
    }
}

fn route(program: &Program, load: Load) -> Result<(ModuleId, Route), Obstacle> {
    let (found, name) = (load.found, load.search.request.name.as_str());
    if let Some(link) = &found.renaming_link {
        return Err(Obstacle::LinkToOtherName { link: link.clone() });
    }
    let (reference, file) = match (found.kind, found.reference, found.file) {
        (Kind::Archive, ..) => return Err(Obstacle::InZip),
        (Kind::Missing, ..) => return Err(Obstacle::TargetMissing),
        (Kind::Attribute, Some(reference), _) => return Ok((reference, Route::Attribute)),
        (_, None, Some(file)) => return Ok((file, Route::Module)),
        (_, Some(reference), Some(file)) => (reference, file),
        (_, _, None) => return Err(Obstacle::TargetMissing),
    };
    if program.submodule(reference, name) == Some(file) {
        Ok((file, Route::Submodule))
    } else if program.surely_binds(reference, name) {
        Ok((reference, Route::Attribute))
    } else if program.may_bind(reference, name) {
        Err(Obstacle::AttributeOrFile {
            reference: program.show(reference),
            file: program.show(file),
        })
    } else {
        Ok((file, Route::BelowReference(reference)))
    }
}

/// Whether an absolute import can spell the name, and Python would look for it on `sys.path`.
pub fn check_spelling(name: &DottedName) -> Result<(), Obstacle> {
    if let Some(step) = name.steps.iter().find(|step| !can_be_imported(step)) {
        return Err(Obstacle::NoIdentifier { step: step.clone() });
    }
    let top = &name.steps[0];
    match stdlib::has(top) || top == "__main__" {
        true => Err(Obstacle::StandardLibrary { name: top.clone() }),
        false => Ok(()),
    }
}

/// Whether some folder with an `__init__.py` holds both the importer and the named module.
fn share_a_package(program: &Program, importer: ModuleId, name: &DottedName) -> bool {
    let importer = &program[importer];
    let mut packages = (1..=name.steps.len()).map(|count| name.path_after(count));
    importer.name.as_ref().is_some_and(|own| own.base == name.base)
        && packages.any(|package| {
            importer.path.starts_with(&package) && program.id_of(&package.join(INIT)).is_some()
        })
}

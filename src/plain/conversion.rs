//! A conversion: the ordinary import that one load would become, if no rule objects.

use super::names::{DottedName, Takes};
use super::obstacle::Obstacle;
use super::program::{FileKind, Load, ModuleId, Namespaces, Program};
use crate::format::PlainImport;
use crate::project::tree::INIT;
use crate::report::Kind;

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
    pub fn of(
        program: &'p Program<'p>,
        namespaces: &Namespaces,
        load: Load<'p>,
    ) -> Result<Self, Obstacle> {
        check_importer(program, load)?;
        let (module, route) = route(program, namespaces, load)?;
        let (importer, target) = (&program[load.importer], &program[module]);
        let no_folder = || {
            let file = program.show(module);
            let cause = format!(
                "{file} lies below no import folder, and no relative import is sure to reach it"
            );
            Obstacle::new(cause, "name the folder that is on sys.path with --src")
        };
        let name = target.name.as_ref().ok_or_else(no_folder)?;
        let takes = if route == Route::Attribute { Takes::Attribute } else { Takes::Module };
        let can_be_written = |import: PlainImport| match &import.from {
            Some(from) if !importer.is_unicode && !from.is_ascii() => Err(Obstacle::new(
                "the file's encoding may not be able to spell the module's name",
                "save the file as UTF-8",
            )),
            None if load.search.needs_brackets => Err(Obstacle::new(
                "the comments in this statement would have no place",
                "give the statement a line of its own",
            )),
            _ => Ok(import),
        };
        let imported = &load.search.request.name;
        let absolute = match target.is_on_path && importer.import_folders.contains(&name.base) {
            true => name
                .check_spelling()
                .and_then(|()| can_be_written(name.absolute_import(takes, imported))),
            false => Err(no_folder()),
        };
        let wants_relative = !target.is_on_path || importer.has_relative_import;
        let has_package = !importer.is_script() || importer.needs_package();
        let mut relative = None;
        if wants_relative && has_package && share_a_package(program, load.importer, name) {
            let import = name.relative_import(takes, imported, &importer.folder.path);
            relative = import.and_then(|import| can_be_written(import).ok());
        }
        Ok(Self { load, module, name, route, packages: &target.packages, absolute, relative })
    }

    /// The modules that the import runs, in order.
    pub fn runs(&self) -> impl Iterator<Item = ModuleId> {
        self.packages.iter().copied().chain([self.module])
    }
}

fn check_importer(program: &Program, load: Load) -> Result<(), Obstacle> {
    let importer = &program[load.importer];
    if importer.kind == FileKind::ZipMember {
        Err(in_zip())
    } else if !importer.is_rewritable || load.search.key.is_none() {
        Err(Obstacle::not_rewritten())
    } else if importer.code.assigns("__lazy_modules__") {
        let cause = "its file sets `__lazy_modules__`, which can put off an ordinary import";
        Err(Obstacle::new(cause, "write it by hand"))
    } else {
        Ok(())
    }
}

fn in_zip() -> Obstacle {
    Obstacle::new("it lies in a zip", "unpack the zip")
}

fn route(
    program: &Program,
    namespaces: &Namespaces,
    load: Load,
) -> Result<(ModuleId, Route), Obstacle> {
    let (found, name) = (load.found, load.search.request.name.as_str());
    if let Some(link) = &found.renaming_link {
        let cause = format!("{link} is a link to a module of another name");
        return Err(Obstacle::new(cause, "import the real file"));
    }
    let (reference, file) = match (found.kind, found.reference, found.file) {
        (Kind::Archive, ..) => return Err(in_zip()),
        (Kind::Attribute, Some(reference), _) => return Ok((reference, Route::Attribute)),
        (Kind::Missing, ..) | (_, _, None) => {
            return Err(Obstacle::new(
                "its target is missing",
                "run foofreeze again once it is there",
            ));
        }
        (_, None, Some(file)) => return Ok((file, Route::Module)),
        (_, Some(reference), Some(file)) => (reference, file),
    };
    let namespace = namespaces.of(reference);
    match namespace.get(name) {
        _ if program.submodule(reference, name) == Some(file) => Ok((file, Route::Submodule)),
        Some(binding) if binding.is_sure => Ok((reference, Route::Attribute)),
        None if !namespace.is_open => Ok((file, Route::BelowReference(reference))),
        _ => Err(attribute_or_file(program, reference, file)),
    }
}

pub fn attribute_or_file(program: &Program, reference: ModuleId, file: ModuleId) -> Obstacle {
    let (reference, file) = (program.show(reference), program.show(file));
    let cause =
        format!("only run time can tell whether it is an attribute of {reference}, or {file}");
    Obstacle::new(cause, "write the one that you mean by hand")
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

//! The ordinary import that reaches the same file as a resolution, or the reason that none is sure to.

mod bare_names;
mod cycles;
mod names;
mod packages;
mod path_finder;
mod scripts;

use std::path::{Path, PathBuf};

pub(super) use bare_names::AbsoluteImports;
pub(super) use cycles::Edges;

use self::names::DottedName;
use super::{Kind, Match, Resolution, Resolver};
use crate::format::{PlainImport, Request};
use crate::project::ImportPath;
use crate::project::tree::INIT;
use crate::report::{Code, Problem};
use crate::source::find::{Bound, Dependency};

/// The file that an ordinary import would stand in.
pub struct ImportingFile<'a> {
    pub path: &'a Path,
    pub import_path: &'a ImportPath,
    pub dependencies: &'a [Dependency],
}

pub struct Plain {
    pub import: PlainImport,
    /// The dotted name and the file of each module that the import runs. The target comes last.
    pub modules: Vec<(String, PathBuf)>,
    /// The folder that must be on `sys.path`.
    pub base: PathBuf,
}

/// Why a name stays a load.
pub struct Obstacle {
    cause: String,
    way_out: String,
}

impl Obstacle {
    pub fn new(cause: impl Into<String>, way_out: impl Into<String>) -> Self {
        Self { cause: cause.into(), way_out: way_out.into() }
    }

    pub fn warning(self, name: &str) -> Problem {
        Problem::new(Code::NotPlain, format!("`{name}` stays a load: {}", self.cause))
            .help(format!("the load works as it is; for an ordinary import, {}", self.way_out))
    }
}

/// The module that an import names, and how it gets the value from there.
struct Route {
    file: PathBuf,
    access: Access,
}

#[derive(PartialEq, Eq)]
enum Access {
    /// `from a.module import name`
    Attribute,
    /// `from a import module`
    Module,
    /// The same, where `a` is the reference: the load, too, took an attribute first.
    Submodule,
}

impl Route {
    fn import(&self, name: &DottedName, request: &Request) -> PlainImport {
        let from = &name.steps[..name.steps.len() - usize::from(self.access != Access::Attribute)];
        PlainImport { from: (!from.is_empty()).then(|| from.join(".")), name: request.name.clone() }
    }
}

impl Resolver<'_> {
    /// `is_eager` says whether the statement runs while its module is imported.
    pub fn plain(
        &self,
        importer: &ImportingFile,
        request: &Request,
        resolution: &Resolution,
        is_eager: bool,
    ) -> Result<Plain, Obstacle> {
        let route = self.route(request, resolution)?;
        let Some(name) = DottedName::on_path(importer.import_path, &route.file) else {
            let cause = format!("{} lies below no --src folder", self.scope.show(&route.file));
            return Err(Obstacle::new(cause, "name the folder that is on sys.path with --src"));
        };
        for path in possible_orders(importer) {
            self.check_leads_back(&name, &path)?;
        }
        self.check_packages(&name, route.access == Access::Module)?;
        self.check_bare_names(&name, importer.dependencies)?;
        let reference = resolution.reference.as_ref().map(|found| found.file.as_path());
        if is_eager {
            self.check_cycles(&name, importer.path, reference)?;
        }
        let package =
            |count: usize| Some((name.steps[..count].join("."), self.init_after(&name, count)?));
        let mut modules: Vec<_> = (1..name.steps.len()).filter_map(package).collect();
        modules.push((name.dotted(), name.file.clone()));
        Ok(Plain { import: route.import(&name, request), modules, base: name.base })
    }

    /// The import that shows a load's value to type checkers, if they could mean no other file.
    pub fn twin(
        &self,
        path: &ImportPath,
        request: &Request,
        resolution: &Resolution,
    ) -> Option<PlainImport> {
        let route = match (resolution.kind, resolution.target()?) {
            (Kind::Archive | Kind::Missing, _) => return None,
            (Kind::Attribute, reference) => {
                Route { file: self.unlinked(reference).ok()?, access: Access::Attribute }
            }
            (_, file) => Route { file: self.unlinked(file).ok()?, access: Access::Module },
        };
        let name = DottedName::for_checkers(self.tree(), &route.file)?;
        let folders: Vec<&Path> =
            path.folders.iter().chain([&name.base]).map(PathBuf::as_path).collect();
        self.check_leads_back(&name, &folders).ok()?;
        Some(route.import(&name, request))
    }

    fn route(&self, request: &Request, resolution: &Resolution) -> Result<Route, Obstacle> {
        let Some(target) = resolution.target() else {
            return Err(Obstacle::new(
                "its target is missing",
                "run foofreeze again once it is there",
            ));
        };
        if resolution.kind == Kind::Archive {
            return Err(Obstacle::new("it lies in a zip", "unpack the zip"));
        }
        let file = self.unlinked(target)?;
        let Some(reference) = &resolution.reference else {
            return Ok(Route { file, access: Access::Module });
        };
        if resolution.kind == Kind::Attribute {
            return Ok(Route { file, access: Access::Attribute });
        }
        let own = |name: String| reference.file.with_file_name(name) == target.file;
        if reference.file.ends_with(INIT)
            && (own(format!("{}.py", request.name)) || own(format!("{}/{INIT}", request.name)))
        {
            return Ok(Route { file, access: Access::Submodule });
        }
        if self.bindings_of(&reference.file).bound(&request.name) == Bound::Never {
            return Ok(Route { file, access: Access::Module });
        }
        let (reference, file) = (self.scope.show(&reference.file), self.scope.show(&file));
        let cause =
            format!("only run time can tell whether it is an attribute of {reference}, or {file}");
        Err(Obstacle::new(cause, "write the one that you mean by hand"))
    }

    /// Each file gets one name, so a match behind a link is named by its real path.
    fn unlinked(&self, found: &Match) -> Result<PathBuf, Obstacle> {
        let real = self.real(found);
        let tail = if found.file.ends_with(INIT) { 2 } else { 1 };
        if real.iter().rev().take(tail).eq(found.file.iter().rev().take(tail)) {
            return Ok(real);
        }
        let cause =
            format!("{} is a link to a module of another name", self.scope.show(&found.file));
        Err(Obstacle::new(cause, "import the real file"))
    }
}

/// Each `sys.path` that the importer may run under. That of a script starts with its own folder.
fn possible_orders<'a>(importer: &ImportingFile<'a>) -> Vec<Vec<&'a Path>> {
    let declared: Vec<&Path> = importer.import_path.folders.iter().map(PathBuf::as_path).collect();
    let mut orders = vec![importer.path.parent().into_iter().chain(declared.clone()).collect()];
    if !importer.import_path.is_declared {
        orders.push(declared.iter().rev().copied().collect());
    }
    orders.push(declared);
    orders
}

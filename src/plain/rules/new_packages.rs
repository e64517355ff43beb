//! An ordinary import runs the packages on its way, and a load does not. A package that now runs
//! must not lead back to the importer, nor to a module that is seen to be unsafe there.
//!
//! `from pkg import X` runs `pkg/__init__.py`, which may say `raise ImportError`.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::second_names::SecondNames;
use crate::plain::analysis::{Analysis, RunKind};
use crate::plain::conversion::{Conversion, Conversions};
use crate::plain::naming::ModuleNames;
use crate::plain::obstacle::Obstacle;
use crate::program::code::Import;
use crate::program::dotted_name::bare_name;
use crate::program::sys_path::{Cause, LIBRARY, Rank};
use crate::program::{Link, Load, ModuleId, Processes, Program, Value};
use crate::source::find::{Bound, Guard};

/// A reason for which a module must not run where it did not before.
#[derive(Clone, Copy)]
enum Flaw {
    Raises,
    Cycle,
    /// It has an import that fails, or gets another module, under some starts.
    UnsureImport,
    SecondName(Cause),
}

pub struct NewPackages<'a, 'p> {
    analysis: &'a Analysis<'p>,
    program: &'p Program<'p>,
    /// For a package that may now run, a module that it leads to at import time, and that one's flaw.
    flaws: FxHashMap<ModuleId, (ModuleId, Flaw)>,
    /// For a module, one on its own cycle whose import would run it again after a load.
    cycle_users: FxHashMap<ModuleId, ModuleId>,
}

impl<'a, 'p> NewPackages<'a, 'p> {
    pub fn new(
        analysis: &'a Analysis<'p>,
        names: &ModuleNames,
        second_names: &SecondNames,
        conversions: &Conversions,
    ) -> Self {
        let program = analysis.program;
        let mut all = Self {
            analysis,
            program,
            flaws: FxHashMap::default(),
            cycle_users: cycle_users(analysis),
        };
        let loaded = FxHashSet::from_iter(analysis.loads.iter().flat_map(Load::targets));
        let flaw_of = |id: ModuleId, within: &Processes| {
            let is_unsure = |(import, link)| {
                program.runs_at_import(id, import)
                    && (all.may_fail(id, import, link)
                        || all.may_lack_folder(id, import, link, names, loaded.contains(&id))
                        || is_shadowed(import, link, names, within))
            };
            if program.details(id).may_raise {
                Some(Flaw::Raises)
            } else if analysis.graph.share_cycle(id, id) {
                Some(Flaw::Cycle)
            } else if program[id].imports().any(is_unsure) {
                Some(Flaw::UnsureImport)
            } else {
                second_names.cause(id, within).map(Flaw::SecondName)
            }
        };
        let packages = conversions.iter().flatten().flat_map(|it| {
            all.new_packages(it, second_names).into_iter().map(|id| (id, &it.importer.processes))
        });
        all.flaws = analysis.graph.find_flaws(packages, flaw_of);
        all
    }

    /// The packages that the import runs, and that may not have started by then.
    fn new_packages(&self, conversion: &Conversion, second_names: &SecondNames) -> Vec<ModuleId> {
        let Load { importer, import, link, .. } = conversion.load;
        let has_started = |package: ModuleId| {
            link.runs.contains(&package)
                || second_names.has_started(importer, package)
                || self.analysis.run_order.has_run(importer, import.at, package, RunKind::AsLinked)
        };
        conversion.target.packages.iter().copied().filter(|&it| !has_started(it)).collect()
    }

    /// Whether an import asks for a module or a name that the program does not have.
    fn may_fail(&self, importer: ModuleId, import: &Import, link: &Link) -> bool {
        let lacks_name = match (link.value, import.imported_name()) {
            (Value::Attribute { of, otherwise: None }, Some(name)) => {
                let namespaces = &self.analysis.namespaces;
                let no_star_binds_it =
                    namespaces.get(of, name).is_none() && !namespaces.is_open(of);
                of == importer
                    || self.program.bindings(of).bound(name) == Bound::Never
                    || no_star_binds_it
            }
            _ => false,
        };
        match import.guard {
            Guard::None => link.is_broken || lacks_name,
            Guard::NotFound => lacks_name,
            Guard::ImportError => false,
        }
    }

    /// Whether, under some start, an absolute import may lack the folder that it means.
    fn may_lack_folder(
        &self,
        id: ModuleId,
        import: &Import,
        link: &Link,
        names: &ModuleNames,
        is_loaded: bool,
    ) -> bool {
        let (module, Some(name)) = (&self.program[id], import.top_name()) else { return false };
        let folder = match &link.found_in[..] {
            [] => return false,
            [found] => &found.folder.path,
            _ => return true,
        };
        let has_run =
            |&first| self.analysis.run_order.has_run(id, import.at, first, RunKind::AsLinked);
        // Whatever imports the module from that folder has the folder on `sys.path`.
        let is_named_from_folder = module.unit.holder() == folder.as_path()
            && (module.unit.is_package || !is_loaded)
            && names.import_folders(module).with_others(folder, &module.processes).is_empty();
        !(module.surely_has_on_path(folder, import.at)
            || is_named_from_folder
            || module.path.starts_with(folder.join(name))
            || link.runs.first().is_some_and(has_run))
    }

    pub fn obstacles(&self, conversion: &Conversion, second_names: &SecondNames) -> Vec<Obstacle> {
        let mut packages = self.new_packages(conversion, second_names).into_iter();
        let mut targets = conversion.load.link.runs.iter();
        let checks = [
            packages.try_for_each(|it| self.check_package(conversion.load.importer, it)),
            targets
                .try_for_each(|&it| self.check_enters_no_cycle(&conversion.load, it, second_names)),
        ];
        checks.into_iter().filter_map(Result::err).map(Obstacle::unless_forced).collect()
    }

    fn check_package(&self, importer: ModuleId, package: ModuleId) -> Result<(), Obstacle> {
        let show = |module| self.program.show(module);
        let harm = match self.flaws.get(&package) {
            _ if self.analysis.graph.leads_back(package, importer) => {
                format!("that leads back to {}", show(importer))
            }
            None => return Ok(()),
            Some(&(id, Flaw::Raises)) => format!("{} may raise an exception", show(id)),
            Some(&(id, Flaw::Cycle)) => {
                format!("{} lies on an import cycle, which may then fail", show(id))
            }
            Some(&(id, Flaw::UnsureImport)) => format!("{} has an import that may fail", show(id)),
            Some(&(id, Flaw::SecondName(cause))) => {
                Obstacle::runs_twice(self.program, id, cause).cause
            }
        };
        let name = bare_name(&self.program[package].path);
        Err(Obstacle::new(
            format!("an ordinary import would run {}, and {harm}", show(package)),
            format!(
                "add `from FooFinder import {name}` above it, outside any block, if that package is safe to run there"
            ),
        ))
    }

    /// Say `a.py` is loaded without its package, and imports `b`, which says `from pkg.a import v`.
    /// That gets `v` from a second copy of `a.py`. With one copy, `v` may not be there yet.
    fn check_enters_no_cycle(
        &self,
        load: &Load,
        target: ModuleId,
        second_names: &SecondNames,
    ) -> Result<(), Obstacle> {
        let Some(&user) = self.cycle_users.get(&target) else { return Ok(()) };
        // A load makes its target a member of a package that has started, so there is only one copy.
        let joins_package = self.program.parent_package(target).is_some_and(|package| {
            (load.reference() == Some(package) && self.program[package].is_outermost())
                || second_names.has_started(load.importer, package)
        });
        if joins_package || second_names.has_started(load.importer, target) {
            return Ok(());
        }
        let (user, file) = (self.program.show(user), self.program.show(target));
        let cause = format!(
            "{user} imports {file} in a cycle, which may work only if the load runs a second copy"
        );
        Err(Obstacle::new(cause, "move one import of the cycle into a function"))
    }
}

/// Whether, in one of these processes, a folder such as a script's own answers an absolute import first.
fn is_shadowed(import: &Import, link: &Link, names: &ModuleNames, within: &Processes) -> bool {
    let folder = link.found_in.first().map_or(Path::new(LIBRARY), |it| &it.folder.path);
    import.top_name().is_some_and(|name| {
        names
            .sys_path
            .shadows(name, folder, Rank::Second, within)
            .any(|(rank, _)| rank <= Rank::Start)
    })
}

fn cycle_users(Analysis { program, graph, .. }: &Analysis) -> FxHashMap<ModuleId, ModuleId> {
    let mut users = FxHashMap::default();
    for id in program.ids().filter(|&id| graph.share_cycle(id, id)) {
        let ordinary = program[id].imports().filter(|(it, _)| it.ordinary().is_some());
        for (import, link) in ordinary.filter(|(it, _)| program.runs_at_import(id, it)) {
            for module in link.modules().filter(|&it| it != id && graph.share_cycle(id, it)) {
                let stays_in_package = import.level() > 0 && program.is_inside(id, module);
                let gives_bare_name = import.top_name() == Some(&bare_name(&program[module].path))
                    && link.runs.first() == Some(&module);
                if !stays_in_package && !gives_bare_name {
                    users.entry(module).or_insert(id);
                }
            }
        }
    }
    users
}

#[test]
fn a_package_that_would_now_run_must_have_no_flaw() {
    crate::plain::testing::check(&[
        ("a/__init__.py: import yaml | a/X.py: | z.py: FOO import X", "[from a import X]"),
        ("a/__init__.py: raise E | a/X.py: | z.py: FOO import X", "may raise"),
        ("a/__init__.py: raise E | a/X.py: | z.py: import a\nFOO import X", "[from a import X]"),
        ("a/__init__.py: import z | a/X.py: | z.py: FOO import X", "leads back to /p/z.py"),
        // The script's neighbour answers `import html` only in that script's process.
        (
            "a/__init__.py: import html | a/X.py: | a/b/__init__.py: | a/b/html.py: | a/b/run.py: FOO import a\nprint() | z.py: FOO import X",
            "[from a import X]",
        ),
        (
            "a/__init__.py: from .gone import v | a/X.py: | z.py: FOO import X",
            "an import that may fail",
        ),
    ]);
}

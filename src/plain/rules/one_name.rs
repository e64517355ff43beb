//! Nothing may know a file by another name than its dotted one. Python would run it once for each.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::bare_names::{BareNames, Neighbour};
use crate::plain::conversion::Conversion;
use crate::plain::names::{bare_name, stem};
use crate::plain::obstacle::Obstacle;
use crate::plain::program::{Load, LoadId, ModuleId, Program};
use crate::project::tree::{Folder, INIT};

/// What gives a module a second name.
#[derive(Clone, Copy)]
pub enum Cause {
    /// An ordinary import in this module, or pytest's import of this test.
    Import(ModuleId),
    /// A load that stays.
    Load(LoadId),
}

pub struct OtherNames<'p> {
    program: &'p Program<'p>,
    loads: &'p [Load<'p>],
    /// For each module, what gives it or a folder around it a second name.
    causes: Vec<Option<Cause>>,
    /// For each module, how many of its packages, from the outermost, have surely started when it runs.
    started: Vec<usize>,
    /// The paths that were marked, each with the lowest such number.
    marked: FxHashMap<PathBuf, usize>,
    /// For a target of a load, a module that imports it by its bare name.
    bare_users: FxHashMap<ModuleId, ModuleId>,
    /// The bare names of those targets.
    contested: FxHashSet<String>,
    /// For a bare name, up to two of the modules that remaining loads register under it. `None`
    /// stands for one outside the program, as in a zip.
    registered: FxHashMap<&'p str, Vec<(Option<ModuleId>, LoadId)>>,
}

impl<'p> OtherNames<'p> {
    pub fn new(
        program: &'p Program<'p>,
        loads: &'p [Load<'p>],
        bare_names: &BareNames,
        neighbours: &[Neighbour],
    ) -> Self {
        let mut targets = FxHashSet::default();
        for load in loads {
            targets.extend(load.targets().filter(|&id| !follows_namesake(program, load, id)));
        }
        let with_user = |id| Some((id, bare_names.user_of(id)?));
        let bare_users = FxHashMap::from_iter(targets.into_iter().filter_map(with_user));
        let contested = bare_users.keys().map(|&id| bare_name(&program[id].path)).collect();
        let (marked, registered) = Default::default();
        let causes = vec![None; program.ids().len()];
        let started = program
            .ids()
            .map(|id| if program[id].starts.by_path { 0 } else { usize::MAX })
            .collect();
        let mut names =
            Self { program, loads, causes, started, marked, bare_users, contested, registered };
        program.ids().for_each(|id| names.add_ordinary_imports(id));
        for Neighbour { stem, user, .. } in neighbours {
            names.mark(stem, Cause::Import(*user), 0);
        }
        names
    }

    fn add_ordinary_imports(&mut self, user: ModuleId) {
        let program = self.program;
        let starts_from = |id: ModuleId, folder: &Path| {
            program[id].name.as_ref().is_none_or(|name| name.base == folder)
        };
        for (import, link) in program.imports(user) {
            let Some(top) = import.top_name() else { continue };
            for id in link.modules() {
                let own = stem(&program[id].path);
                let holds = |folder: &&Arc<Folder>| own.starts_with(folder.join(top));
                match link.found_in.iter().find(holds) {
                    Some(folder) if starts_from(id, &folder.path) => {}
                    Some(folder) => _ = self.mark(&folder.join(top), Cause::Import(user), 0),
                    // The import gets the file through a link.
                    None => _ = self.mark(&own, Cause::Import(user), 0),
                }
            }
        }
        // pytest names a test from the first folder above it that is no package.
        let module = &program[user];
        if let Some(folder) =
            module.starts.test_folder.as_ref().filter(|it| !starts_from(user, &it.path))
            && let Some(package) =
                module.folder.path.ancestors().find(|it| it.parent() == Some(&folder.path))
        {
            self.mark(package, Cause::Import(user), 0);
        }
    }

    /// Gives a second name to the module or the folder at `stem`, under which only `started` of its
    /// packages have run. Returns the modules for which that is news.
    pub fn mark(&mut self, stem: &Path, cause: Cause, started: usize) -> Vec<ModuleId> {
        if self.marked.get(stem).is_some_and(|&known| known <= started) {
            return Vec::new();
        }
        self.marked.insert(stem.into(), started);
        let mut modules = Vec::from_iter(self.program.at_or_below(stem));
        modules.retain(|&id| self.causes[id].is_none() || started < self.started[id]);
        for &id in &modules {
            self.causes[id] = Some(cause);
            self.started[id] = started.min(self.started[id]);
        }
        modules
    }

    pub fn cause(&self, module: ModuleId) -> Option<Cause> {
        self.causes[module]
    }

    /// Whether `package` has surely started when the code of `module` runs.
    pub fn has_started(&self, module: ModuleId, package: ModuleId) -> bool {
        self.program.is_inside(module, package)
            && self.program[package].packages.len() < self.started[module]
    }

    /// Whether a load makes its target a member of a package that has started, so that an import
    /// by the dotted name gets the same module.
    pub fn joins_package(&self, load: &Load, target: ModuleId) -> bool {
        let module = &self.program[target];
        let holder = stem(&module.path).with_file_name(INIT);
        let package = module.packages.last().filter(|&&it| self.program[it].path == holder);
        package.is_some_and(|&package| {
            let is_reference =
                load.found.reference == Some(package) && self.program[package].is_top_level();
            is_reference || self.has_started(load.importer, package)
        })
    }

    /// Whether a load is sure to give the module that an import by its dotted name gives, with all
    /// that lies in it.
    pub fn finds_by_dotted_name(&self, load: &Load, target: ModuleId) -> bool {
        // A file that no run rewrites may have a loader from before format 3, which knows no members.
        let knows_members = self.program[load.importer].is_rewritable && load.search.key.is_some();
        match self.program[target].is_package() {
            // The modules of a subpackage that a load has run get two names.
            true => self.has_started(load.importer, target),
            false => knows_members && self.joins_package(load, target),
        }
    }

    /// Whether a load may put `target` into `sys.modules` under its bare name.
    fn registers(&self, load: &Load, target: ModuleId) -> bool {
        let has_started = |top| self.has_started(load.importer, top);
        !(follows_namesake(self.program, load, target)
            || top_namesake(self.program, target).is_some_and(has_started))
    }

    /// Records that a load stays. Returns the modules that get a second name by that, and the bare
    /// names that get a new meaning.
    pub fn keep(&mut self, load: &Load<'p>) -> (Vec<ModuleId>, Vec<&'p str>) {
        let (mut modules, mut names) = (Vec::new(), Vec::new());
        for target in load.targets() {
            if !(self.program[target].is_top_level() || self.finds_by_dotted_name(load, target)) {
                let packages = self.program[target].packages.iter();
                let started =
                    packages.take_while(|&&it| self.has_started(load.importer, it)).count();
                modules.extend(self.mark(
                    &stem(&self.program[target].path),
                    Cause::Load(load.id),
                    started,
                ));
            }
        }
        let (request, found) = (&load.search.request, load.found);
        let reference =
            request.reference_name().zip(found.reference).map(|(name, id)| (name, Some(id)));
        let takes_file = found.file.is_some() || found.reference.is_none();
        for (name, module) in
            reference.into_iter().chain(takes_file.then_some((&*request.name, found.file)))
        {
            if module.is_none_or(|module| self.registers(load, module)) {
                let known = self.registered.entry(name).or_default();
                if known.len() < 2 && known.iter().all(|(other, _)| *other != module) {
                    known.push((module, load.id));
                    names.push(name);
                }
            }
        }
        (modules, names)
    }

    /// Whether an import of this name may get the target of a load, if that has run first.
    pub fn is_contested(&self, name: &str) -> bool {
        self.contested.contains(name)
    }

    pub fn check(&self, conversion: &Conversion) -> Result<(), Obstacle> {
        let (program, load) = (self.program, &conversion.load);
        for &target in &load.link.runs {
            let (file, name) = (|| program.show(target), || bare_name(&program[target].path));
            if let Some(&user) = self.bare_users.get(&target)
                && !follows_namesake(program, load, target)
            {
                let cause = format!(
                    "{} imports `{}` by that name alone, and so may get {}",
                    program.show(user),
                    name(),
                    file()
                );
                return Err(Obstacle::new(cause, "use the dotted name there, or rename the file"));
            }
        }
        for module in conversion.runs().chain(load.found.file) {
            let file = || program.show(module);
            match self.causes[module] {
                None => {}
                Some(Cause::Import(user)) => {
                    let cause = format!(
                        "{} knows {} by another name, so it could run twice",
                        program.show(user),
                        file()
                    );
                    return Err(Obstacle::new(
                        cause,
                        "import it under one name, or name the folder that is on sys.path with --src",
                    ));
                }
                Some(Cause::Load(other)) => {
                    let place = program.show_load(&self.loads[other]);
                    let cause =
                        format!("{} could run twice, because the load at {place} stays", file());
                    return Err(Obstacle::following(other, cause));
                }
            }
        }
        Ok(())
    }

    /// For the absolute spelling. Python looks in `sys.modules` before it looks on `sys.path`.
    pub fn check_top_name_is_free(&self, conversion: &Conversion) -> Result<(), Obstacle> {
        let top = conversion.name.steps[0].as_str();
        let own = conversion.runs().next().filter(|&first| self.program[first].is_top_level());
        let mut registered = self.registered.get(top).into_iter().flatten();
        let Some(&(_, other)) = registered.find(|(module, _)| module.is_none() || *module != own)
        else {
            return Ok(());
        };
        let place = self.program.show_load(&self.loads[other]);
        let cause =
            format!("the load at {place} stays, and may give the name `{top}` to another module");
        Err(Obstacle::following(other, cause))
    }
}

/// The top-level package of a module, if the two have one name, as `app` and `app/app.py` do.
fn top_namesake(program: &Program, module: ModuleId) -> Option<ModuleId> {
    let top = *program[module].packages.first()?;
    let is_namesake = bare_name(&program[top].path) == bare_name(&program[module].path);
    (is_namesake && program[top].is_top_level()).then_some(top)
}

/// Whether the load first runs such a package as its reference, which then holds the bare name.
fn follows_namesake(program: &Program, load: &Load, target: ModuleId) -> bool {
    load.found.reference.is_some() && load.found.reference == top_namesake(program, target)
}

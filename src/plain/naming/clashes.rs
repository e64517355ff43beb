//! Whether the names that the conversions have so far are safe beside one another.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::candidates::could_mean;
use super::claims::{Claim, Claims};
use super::fixed::{FixedNames, FragileImport};
use super::meanings::{Meanings, Way};
use super::second_names::{Cause, SecondNames};
use crate::plain::conversion::{Conversion, Conversions};
use crate::plain::dotted_name::{bare_name, stem};
use crate::plain::obstacle::Obstacle;
use crate::plain::path_finder::{self, Holding, holding, names_in};
use crate::plain::program::{Load, Processes, Program};

pub struct Clashes<'a, 'p> {
    program: &'p Program<'p>,
    loads: &'p [Load<'p>],
    fixed: &'a FixedNames<'p>,
    /// What the conversions, their path lines and the loads that stay add to `fixed`.
    pub chosen: Meanings<'p>,
    pub outermost: FxHashMap<&'p Path, Claims<'p>>,
    /// For each import folder, the imports that its path line could give another module.
    overtaken: FxHashMap<&'p Path, Vec<(String, &'a FragileImport<'p>)>>,
}

impl<'a, 'p> Clashes<'a, 'p> {
    pub fn new(
        program: &'p Program<'p>,
        loads: &'p [Load<'p>],
        fixed: &'a FixedNames<'p>,
        second_names: &SecondNames,
        conversions: &Conversions<'p>,
    ) -> Self {
        let (chosen, outermost, overtaken) = Default::default();
        let mut clashes = Self { program, loads, fixed, chosen, outermost, overtaken };
        let mut on_path = BTreeMap::<&Path, Processes>::new();
        for (load, conversion) in
            loads.iter().zip(conversions).filter(|(it, _)| it.import.can_run())
        {
            // A load outside this run stays for now, and no new import may get its target by mistake.
            if conversion.is_err() || !program[load.importer].is_in_run {
                clashes.add_load(load, second_names, conversion.is_err());
            }
            match conversion {
                Err(_) => {}
                Ok(conversion) if conversion.is_relative => {
                    clashes.claims_on(&conversion.target.outermost.stem);
                }
                Ok(conversion @ Conversion { folder, importer, target, .. }) => {
                    let (cause, processes) =
                        (Cause::Import(load.importer), importer.processes.clone());
                    let claim = Claim { folder, cause: Some(cause), processes };
                    clashes.chosen.add(Way::Imported, &conversion.top_name(), claim.clone());
                    clashes.claims_on(&target.outermost.stem).add(claim);
                    on_path.entry(folder).or_default().add(&importer.processes);
                }
            }
        }
        for (folder, processes) in on_path {
            clashes.chosen.add_folder(program.resolver, Way::InLaterFolder, folder, &processes);
            clashes.find_overtaken(folder, &fixed.unless_first(folder, &processes));
        }
        clashes
    }

    pub fn claims_on(&mut self, stem: &'p Path) -> &mut Claims<'p> {
        self.outermost.entry(stem).or_insert_with(|| {
            let mut claims = Claims::default();
            let fixed = self.fixed.outermost.get(stem).into_iter().flatten();
            fixed.for_each(|claim| claims.add(claim.clone()));
            claims
        })
    }

    /// A load runs its targets under their bare names.
    fn add_load(&mut self, load: &Load, second_names: &SecondNames, stays: bool) {
        let program = self.program;
        for id in load.targets() {
            let target = &program[id];
            let depth = if target.is_package() { 2 } else { 1 };
            let claim = Claim {
                folder: target.path.ancestors().nth(depth).unwrap_or(&target.path),
                cause: Some(Cause::Load(load.id)),
                processes: program[load.importer].processes.clone(),
            };
            if second_names.registers(load, id) {
                self.chosen.add(Way::Loaded, &bare_name(&target.path), claim.clone());
            }
            if stays && target.is_outermost() && !second_names.finds_by_dotted_name(load, id) {
                self.claims_on(&target.outermost.stem).add(claim);
            }
        }
    }

    fn find_overtaken(&mut self, folder: &'p Path, processes: &Processes) {
        let resolver = self.program.resolver;
        for name in names_in(resolver, folder) {
            let Some(imports) = self.fixed.fragile.get(name.as_str()) else { continue };
            if holding(resolver, folder, &name) != Some(Holding::Module) {
                continue;
            }
            for import in imports {
                if import.processes.meets(processes) && import.folder != Some(folder) {
                    self.overtaken.entry(folder).or_default().push((name.clone(), import));
                }
            }
        }
    }

    /// For an absolute import: its first step must mean one thing, and its path line must leave
    /// other imports as they are.
    pub fn check_means_one_file(&self, conversion: &Conversion) -> Result<(), Obstacle> {
        let Conversion { folder, importer, target, .. } = *conversion;
        let (name, within) = (conversion.top_name(), &importer.processes);
        let top = folder.join(&*name);
        let is_namespace =
            stem(&self.program[conversion.runs().next().unwrap_or(conversion.module)].path) != top;
        // A module in the script's own folder wins over those in later folders.
        let later =
            &if is_namespace { within.clone() } else { self.fixed.unless_first(folder, within) };
        let mut ways = vec![
            (Way::Loaded, within),
            (Way::InFirstFolder, within),
            (Way::Imported, within),
            (Way::Library, within),
            (Way::InLaterFolder, later),
        ];
        // The order of the declared folders is known, and the candidates have followed it.
        if !target.declares(folder) {
            ways.push((Way::InDeclaredFolder, later));
        }
        if is_namespace {
            ways.push((Way::Namespace, within));
        }
        for (way, within) in ways {
            let claims = [&self.fixed.meanings, &self.chosen].map(|it| it.get(way, &name));
            if let Some(rival) =
                claims.into_iter().flatten().find_map(|it| it.rival(folder, within))
            {
                return Err(self.means_another(&name, way, rival));
            }
        }
        self.check_overtakes_nothing(conversion)
    }

    fn means_another(&self, name: &str, way: Way, rival: &Claim) -> Obstacle {
        let program = self.program;
        match (way, rival.cause) {
            (_, Some(Cause::Load(other))) => {
                let place = program.show_load(&self.loads[other]);
                let cause = format!(
                    "the load at {place} stays, and may give the name `{name}` to another module"
                );
                Obstacle::following(other, cause)
            }
            (Way::Library, Some(Cause::Import(user))) => {
                let cause = format!("{} seems to import a library `{name}`", program.show(user));
                Obstacle::new(cause, "rename yours, in its imports too")
            }
            _ => {
                let step = path_finder::follow(program.tree(), &[rival.folder], &[name]).pop();
                let file = step.and_then(|step| step.file);
                could_mean(program, name, &file.unwrap_or_else(|| rival.folder.join(name)))
            }
        }
    }

    fn check_overtakes_nothing(&self, conversion: &Conversion) -> Result<(), Obstacle> {
        let Conversion { folder, importer, load, .. } = *conversion;
        let Some(imports) = self.overtaken.get(folder) else { return Ok(()) };
        if importer.surely_has_on_path(folder, load.import.at) {
            return Ok(());
        }
        // The path line stands below the file's own changes, if those come before all its loads.
        let first_load = importer.code.imports.iter().find(|import| import.search().is_some());
        let mut changes = importer.code.path_changes.iter().peekable();
        let follows_changes = changes.peek().is_some()
            && changes.all(|change| first_load.is_some_and(|first| change.precedes(first.at)));
        let within = self.fixed.unless_first(folder, &importer.processes);
        for (name, import) in imports {
            let is_safe =
                import.importer == load.importer && follows_changes && !import.takes_namespace;
            if import.processes.meets(&within) && !is_safe {
                let scope = self.program.resolver.scope;
                let (user, own) =
                    (self.program.show(import.importer), scope.show(&folder.join(name)));
                let cause =
                    format!("with its path line, the import of `{name}` in {user} could get {own}");
                return Err(Obstacle::new(cause, format!("rename {own}")));
            }
        }
        Ok(())
    }

    /// For a relative import: if a load runs the package and its name is taken, the package gets
    /// another name, and its members may then run twice.
    pub fn check_package_keeps_name(&self, conversion: &Conversion) -> Result<(), Obstacle> {
        let package = &conversion.target.outermost;
        let name = package.stem.file_name().unwrap_or_default().to_string_lossy();
        let Some(loaded) = self.chosen.get(Way::Loaded, &name) else { return Ok(()) };
        let within = loaded.of_folder(package.holder(), &conversion.importer.processes);
        for way in [Way::Loaded, Way::Imported] {
            let claims = [&self.fixed.meanings, &self.chosen].map(|it| it.get(way, &name));
            let rival =
                claims.into_iter().flatten().find_map(|it| it.rival(package.holder(), &within));
            if let Some(rival) = rival {
                return Err(self.means_another(&name, way, rival));
            }
        }
        Ok(())
    }

    /// No process may name the outermost package or module from two folders.
    pub fn check_has_one_name(&self, conversion: &Conversion) -> Result<(), Obstacle> {
        let Some(claims) = self.outermost.get(conversion.target.outermost.stem.as_path()) else {
            return Ok(());
        };
        let mut within = conversion.importer.processes.clone();
        if conversion.is_relative {
            within = claims.contested(&within);
        }
        match claims.rival(conversion.folder, &within).and_then(|rival| rival.cause) {
            Some(cause) => {
                Err(cause.obstacle(self.program, self.loads, &self.program.show(conversion.module)))
            }
            None => Ok(()),
        }
    }
}

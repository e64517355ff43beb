//! Whether the name that a conversion has so far is safe beside all the others.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::candidates::could_mean;
use super::names::ModuleNames;
use super::second_names::runs_twice;
use super::taken::Taken;
use crate::plain::conversion::{Conversion, Conversions, folder_users};
use crate::plain::obstacle::Obstacle;
use crate::program::dotted_name::stem;
use crate::program::path_finder;
use crate::program::sys_path::{Cause, Claim, LIBRARY, Rank};
use crate::program::{Analysis, Processes};

pub struct Clashes<'a, 'p> {
    analysis: &'a Analysis<'p>,
    names: &'a ModuleNames<'p>,
    /// For each import folder, the processes in which its path line goes last.
    last: FxHashMap<&'p Path, Processes>,
    /// For each import folder, the imports that its path line may shadow wherever it goes.
    shadowed: FxHashMap<&'p Path, Vec<(String, Taken, Claim<'p>)>>,
}

impl<'a, 'p> Clashes<'a, 'p> {
    /// `names` include those of the `conversions`.
    pub fn new(
        analysis: &'a Analysis<'p>,
        names: &'a ModuleNames<'p>,
        conversions: &Conversions<'p>,
    ) -> Self {
        let (mut last, mut shadowed) = (FxHashMap::default(), FxHashMap::default());
        for (folder, users) in folder_users(conversions) {
            last.insert(folder, names.must_go_last(folder, &users));
            shadowed.insert(folder, names.taken.shadowed_if_last(folder, &users));
        }
        Self { analysis, names, last, shadowed }
    }

    pub fn check(&self, conversion: &Conversion) -> Result<(), Obstacle> {
        if !conversion.load.import.can_run() {
            return Ok(());
        }
        if conversion.is_relative {
            self.check_package_keeps_name(conversion)?;
        } else {
            self.check_name_means_one_file(conversion)?;
            self.check_line_shadows_nothing(conversion)?;
        }
        self.check_file_has_one_name(conversion)
    }

    /// `import X` must not get the `X.py` beside a script, nor one that is in `sys.modules` already.
    fn check_name_means_one_file(&self, conversion: &Conversion) -> Result<(), Obstacle> {
        let Conversion { folder, importer, target, .. } = *conversion;
        let name = conversion.top_name();
        let first = conversion.runs().next().unwrap_or(conversion.module);
        let position = if stem(&self.analysis.program[first].path) != folder.join(&*name) {
            Rank::Namespace
        } else if self.last[folder].meets(&importer.processes) {
            // If a host runs the script, even its own folder comes only where its line puts it.
            Rank::Appended
        } else if importer.declares(folder) {
            Rank::Declared
        } else {
            Rank::Second
        };
        // The order of the declared folders is known, and the candidates have followed it.
        let mut shadows = self.names.sys_path.shadows(&name, folder, position, &importer.processes);
        let on_path = shadows.find(|(rank, _)| *rank != Rank::Declared || !target.declares(folder));
        let taken = || self.names.taken.elsewhere(&name, folder, &importer.processes);
        match on_path.map(|(_, claim)| claim).or_else(taken) {
            Some(other) => Err(self.means_another(&name, other)),
            None => Ok(()),
        }
    }

    /// If a load runs a package whose name is taken, the package gets another name. A relative
    /// import in it may then run a member twice.
    fn check_package_keeps_name(&self, conversion: &Conversion) -> Result<(), Obstacle> {
        let package = &conversion.target.outermost;
        let (name, folder) =
            (package.stem.file_name().unwrap_or_default().to_string_lossy(), package.holder());
        let ModuleNames { sys_path, taken, .. } = self.names;
        let within = sys_path.loaded_from(&name, folder, &conversion.importer.processes);
        let loaded = sys_path.shadows(&name, folder, Rank::Second, &within).next();
        match loaded {
            Some((Rank::Loaded, other)) => Err(self.means_another(&name, other)),
            _ => match taken.elsewhere(&name, folder, &within) {
                Some(other) => Err(self.means_another(&name, other)),
                None => Ok(()),
            },
        }
    }

    fn means_another(&self, name: &str, other: &Claim) -> Obstacle {
        let program = self.analysis.program;
        match other.cause {
            Some(Cause::Load(load)) => {
                let place = program.show_load(&self.analysis.loads[load]);
                let cause = format!(
                    "the load at {place} stays, and may give the name `{name}` to another module"
                );
                Obstacle::following(load, cause)
            }
            Some(Cause::Import(user)) if other.folder == LIBRARY => {
                let cause = format!("{} seems to import a library `{name}`", program.show(user));
                Obstacle::new(cause, "rename yours, in its imports too")
            }
            _ => {
                let step = path_finder::follow(program.tree(), &[other.folder], &[name]).pop();
                let file = step.and_then(|step| step.file);
                could_mean(program, name, &file.unwrap_or_else(|| other.folder.join(name)))
            }
        }
    }

    /// A line for the root must not give `import utils` the root's `utils.py`, where the script
    /// appends `vendor` for that import further down.
    fn check_line_shadows_nothing(&self, conversion: &Conversion) -> Result<(), Obstacle> {
        let Conversion { folder, importer, load, .. } = *conversion;
        let imports = &self.shadowed[folder];
        if imports.is_empty() || importer.surely_has_on_path(folder, load.import.at) {
            return Ok(());
        }
        // The path line stands below the file's own changes, if those come before all its loads.
        let first_load = importer.code.imports.iter().find(|import| import.search().is_some());
        let mut changes = importer.code.path_changes.iter().peekable();
        let follows_changes = changes.peek().is_some()
            && changes
                .all(|(_, end)| first_load.zip(*end).is_some_and(|(first, end)| end <= first.at));
        for (name, taken, claim) in imports {
            let Some(Cause::Import(user)) = claim.cause else { continue };
            let is_safe = user == load.importer && follows_changes && *taken == Taken::Appended;
            if claim.processes.meets(&importer.processes) && !is_safe {
                let program = self.analysis.program;
                let (user, own) =
                    (program.show(user), program.resolver.scope.show(&folder.join(name)));
                let cause =
                    format!("with its path line, the import of `{name}` in {user} could get {own}");
                return Err(Obstacle::new(cause, format!("rename {own}")));
            }
        }
        Ok(())
    }

    /// No process may have both `import X` and `import lib.X` for one file, which would run twice.
    fn check_file_has_one_name(&self, conversion: &Conversion) -> Result<(), Obstacle> {
        let Some(claims) = self.names.import_folders(conversion.target) else { return Ok(()) };
        let mut within = conversion.importer.processes.clone();
        // A relative import follows whichever name its package has, if that is only one.
        if conversion.is_relative {
            within = claims.with_several(&within);
        }
        match claims.others(conversion.folder, within).next().and_then(|other| other.cause) {
            Some(cause) => Err(runs_twice(self.analysis, conversion.module, cause)),
            None => Ok(()),
        }
    }
}

#[test]
fn a_name_starts_from_the_first_folder_that_is_safe() {
    crate::plain::testing::check(&[
        ("a/X.py: | a/b/z.py: FOO import X", "[import X]"),
        ("a/X.py: | z.py: FOO import X", "[from a import X]"),
        ("a.py: | a/X.py: | z.py: FOO import X", "[import X]"),
        ("X.py: | a/X.py: | a/y.py: FOO import X | Z.py: FOO import X, y", "[from a import X]"),
        ("a/X.py: | a/y.py: import X\nprint() | z.py: FOO import X", "[import X]"),
        (
            "X.py: | a/X.py: | a/run.py: FOO import z\nprint() | z.py: FOO import X",
            "could mean /p/a/X.py",
        ),
    ]);
}

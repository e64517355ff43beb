//! Whether the name that a conversion has so far is safe beside all the others.

use std::path::Path;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::bare_names::BareNames;
use super::names::ModuleNames;
use super::taken::LineEffects;
use crate::plain::analysis::Analysis;
use crate::plain::conversion::{Conversion, Conversions};
use crate::plain::obstacle::Obstacle;
use crate::program::dotted_name::stem;
use crate::program::sys_path::{Cause, LIBRARY, Rank};
use crate::program::{LoadId, Processes, Program, path_finder};

pub struct Clashes<'p> {
    program: &'p Program<'p>,
    /// These include the names of the conversions.
    names: ModuleNames<'p>,
    /// For each import folder, the effects of its path line.
    lines: FxHashMap<&'p Path, LineEffects>,
    /// The loads that give up a bare name on which another import may rely.
    lost_names: FxHashMap<LoadId, Obstacle>,
}

impl<'p> Clashes<'p> {
    pub fn new(
        analysis: &Analysis<'p>,
        before: &ModuleNames<'p>,
        bare_names: &BareNames,
        conversions: &Conversions<'p>,
    ) -> Self {
        let names = before.with(analysis, conversions);
        let mut users = FxHashMap::<_, Processes>::default();
        for conversion in conversions.iter().flatten().filter(|it| it.needs_folder()) {
            users.entry(conversion.folder).or_default().add(&conversion.importer.processes);
        }
        let lines = users
            .into_par_iter()
            .map(|(folder, users)| (folder, names.taken.line_effects(folder, &users)))
            .collect();
        let lost_name = |it: &Conversion| Some((it.load.id, bare_names.check(it).err()?));
        let lost_names = conversions.par_iter().flatten().filter_map(lost_name).collect();
        Self { program: analysis.program, names, lines, lost_names }
    }

    /// Every obstacle to the name, also those that `--force-plain` sets aside.
    pub fn obstacles(&self, conversion: &Conversion) -> impl Iterator<Item = Obstacle> {
        let mut checks = vec![conversion.check_spelling()];
        if conversion.needs_folder() {
            checks.push(self.check_name_means_one_file(conversion));
            checks.push(self.check_line_gives_no_new_match(conversion));
        }
        if conversion.load.import.can_run() {
            checks.push(self.check_file_has_one_name(conversion));
            checks.extend(self.lost_names.get(&conversion.load.id).cloned().map(Err));
        }
        checks.into_iter().filter_map(Result::err)
    }

    /// Whether the path line of an absolute import must put its folder last, so as to shadow nothing.
    pub fn goes_last(&self, conversion: &Conversion) -> bool {
        self.lines[conversion.folder].goes_last.meets(&conversion.importer.processes)
    }

    /// `import X` must not get the `X.py` beside a script, nor one that is in `sys.modules` already.
    fn check_name_means_one_file(&self, conversion: &Conversion) -> Result<(), Obstacle> {
        let (Conversion { folder, importer, target, .. }, program) = (*conversion, self.program);
        let name = conversion.top_name();
        let first = conversion.runs().next().unwrap_or(conversion.module);
        let position = if stem(&program[first].path) != folder.join(&*name) {
            Rank::Namespace
        } else if self.goes_last(conversion) {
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
        let Some(other) = on_path.map(|(_, claim)| claim).or_else(taken) else { return Ok(()) };
        if let (Some(Cause::Import(user)), true) = (other.cause, other.folder == LIBRARY) {
            let cause = format!("{} seems to import a library `{name}`", program.show(user));
            return Err(Obstacle::new(cause, "rename yours, in its imports too"));
        }
        let step = path_finder::follow(program.tree(), &[other.folder], &[&name]).pop();
        let file = step.and_then(|step| step.file).unwrap_or_else(|| other.folder.join(&*name));
        Err(Obstacle::could_mean(program, &name, &file))
    }

    /// A line for the root must not give `import utils` the root's `utils.py`, where the script
    /// appends `vendor` for that import.
    fn check_line_gives_no_new_match(&self, conversion: &Conversion) -> Result<(), Obstacle> {
        let Conversion { folder, importer, load, .. } = *conversion;
        match self.lines[folder].new_matches.find(&importer.processes) {
            Some((name, user)) if !importer.surely_has_on_path(folder, load.import.at) => {
                let (user, own) = (
                    self.program.show(*user),
                    self.program.resolver.scope.show(&folder.join(name)),
                );
                let cause =
                    format!("with its path line, the import of `{name}` in {user} could get {own}");
                Err(Obstacle::new(cause, format!("rename {own}")))
            }
            _ => Ok(()),
        }
    }

    /// No process may have both `import X` and `import lib.X` for one file, which would run twice.
    fn check_file_has_one_name(&self, conversion: &Conversion) -> Result<(), Obstacle> {
        let claims = self.names.import_folders(conversion.target);
        let mut within = conversion.importer.processes.clone();
        // A relative import follows whichever name its package has, if that is only one.
        if conversion.is_relative {
            within = claims.with_several(&within);
        }
        match claims.others(conversion.folder, within).next().and_then(|other| other.cause) {
            Some(cause) => Err(Obstacle::runs_twice(self.program, conversion.module, cause)),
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
        ("X.py: | a/X.py: | a/y.py: FOO import X | Z.py: FOO import X, y", "could mean /p/X.py"),
        ("X/X.py: | X/test_it.py: FOO import X", "could mean /p/X"),
        ("a/X.py: | a/y.py: import X\nprint() | z.py: FOO import X", "[import X]"),
        (
            "X.py: | a/X.py: | a/run.py: FOO import z\nprint() | z.py: FOO import X",
            "could mean /p/a/X.py",
        ),
    ]);
}

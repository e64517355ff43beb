//! Which files take a module without the hook: by a load, or by an ordinary import.
//!
//! The hook does not know that such a module has run. A FooFinder import in the same process runs
//! it again, and resets its state.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::files::ProgramFile;
use super::model::Program;
use super::module::ModuleId;
use super::processes::{Occurrences, Processes};
use crate::report::TargetKind;
use crate::resolve::Resolver;

pub struct Takers<'p> {
    program: Program<'p>,
    /// For a module, the importers that take it without the hook only once the run is done.
    new: FxHashMap<ModuleId, Occurrences<ModuleId>>,
    /// For a module, the importers that did so before the run.
    old: FxHashMap<ModuleId, Occurrences<ModuleId>>,
}

pub struct Taker<'t> {
    pub file: &'t Path,
    /// The run rewrites its FooFinder import, and so brings the pair about.
    pub is_new: bool,
}

impl<'p> Takers<'p> {
    /// `files` are the Python files of the project as they are before the run. `is_rewritten` says
    /// whether the run replaces the FooFinder imports of a file.
    pub fn new(
        resolver: &'p Resolver<'p>,
        files: Vec<ProgramFile>,
        is_rewritten: impl Fn(&Path) -> bool,
    ) -> Self {
        let program = Program::new(resolver, files);
        let mut new = FxHashMap::<_, Occurrences<_>>::default();
        let mut old = new.clone();
        for (id, module) in program.modules.iter().enumerate() {
            for (import, link) in module.imports() {
                let takers = match import.search() {
                    Some(search) if search.old.is_none() => {
                        if search.key.is_none() || !is_rewritten(&module.path) {
                            continue;
                        }
                        &mut new
                    }
                    _ => &mut old,
                };
                for &target in &link.runs {
                    takers.entry(target).or_default().add(id, &module.processes);
                }
            }
        }
        Self { program, new, old }
    }

    /// The processes in which a file can run.
    pub fn processes(&self, file: &Path) -> Option<&Processes> {
        Some(&self.program[self.id_of(file)?].processes)
    }

    /// Whether nothing imports a file, and it fails among its own imports even under the hook: it
    /// asks a reference for a name that is not there.
    pub fn is_broken_script(&self, file: &Path) -> bool {
        let Some(module) = self.id_of(file).map(|id| &self.program[id]) else { return false };
        let always_run = module.code.imports.iter().filter(|import| import.is_unconditional);
        let mut results = always_run.filter_map(|import| Some(&import.search()?.result));
        !module.starts.is_imported
            && results.any(|it| it.kind == TargetKind::Missing && it.reference.is_some())
    }

    fn id_of(&self, file: &Path) -> Option<ModuleId> {
        self.program.id_of(&self.program.tree().real(file))
    }

    /// A file that takes `target` without the hook, in a process that also runs `importer`. One that
    /// the run rewrites comes first.
    pub fn beside(&self, importer: &Path, target: &Path) -> Option<Taker<'_>> {
        let (processes, target) = (self.processes(importer)?, self.id_of(target)?);
        [(&self.new, true), (&self.old, false)].into_iter().find_map(|(takers, is_new)| {
            let &taker = takers.get(&target)?.find(processes)?;
            Some(Taker { file: &self.program[taker].path, is_new })
        })
    }
}

#[test]
fn a_taker_counts_only_in_a_process_of_the_importer() {
    for (others, expected) in [
        ("a.py: FOO import X", None),
        ("a.py: FOO import X | main.py: import a, b", Some(true)),
        ("a.py: import X | main.py: import a, b", Some(false)),
        ("c.py: FOO import X | main.py: import b, c", None),
    ] {
        let program = format!("X.py: | b.py: FOO import X | {others}");
        super::testing::with_files(&program, |resolver, files| {
            let takers = Takers::new(resolver, files, |file| file.ends_with("a.py"));
            let taker = takers.beside("/p/b.py".as_ref(), "/p/X.py".as_ref());
            assert_eq!(taker.map(|taker| taker.is_new), expected, "{others}");
        });
    }
}

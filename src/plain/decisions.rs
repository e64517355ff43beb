//! What `--plain` has decided, in the form that the rewrite of each file asks for.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::decide::decide;
use super::obstacle::Obstacle;
pub use super::program::NameKey;
use super::program::{Program, ProgramFile};
use super::warnings;
use crate::format::{PlainImport, Request};
use crate::report::{Diagnostic, Problem};
use crate::resolve::Resolver;

#[derive(Default)]
pub struct Decisions {
    by_name: FxHashMap<(PathBuf, NameKey), (Request, Result<Plain, Obstacle>)>,
    /// What the conversions in this run's files change for the user.
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone)]
pub struct Plain {
    pub import: PlainImport,
    /// The dotted name of the module that the import names.
    pub module: String,
}

impl Decisions {
    /// `files` are all the Python files of the project, whether this run takes them or not.
    pub fn new(resolver: &Resolver, mut files: Vec<ProgramFile>) -> Self {
        // Of two entries for one file, that of the run stays.
        files.sort_by(|a, b| a.path.cmp(&b.path).then(b.is_in_run.cmp(&a.is_in_run)));
        files.dedup_by(|later, earlier| later.path == earlier.path);
        let program = Program::new(resolver, &files);
        let decided = decide(&program);
        let warnings = warnings::all(&program, &Vec::from_iter(decided.iter().flatten()));
        let mut by_name = FxHashMap::default();
        for (load, decision) in program.loads().zip(decided) {
            let Some(key) = load.search.key else { continue };
            let plain = decision
                .map(|new| Plain { import: new.import, module: new.conversion.name.dotted() });
            by_name.insert(
                (program[load.importer].path.clone(), key),
                (load.search.request.clone(), plain),
            );
        }
        Self { by_name, warnings }
    }

    /// The ordinary import for one name of a file, or the warning that says why it stays a load.
    pub fn get(&self, file: &Path, key: NameKey, request: &Request) -> Result<&Plain, Problem> {
        // The file may have been saved since the program was read.
        let decision =
            self.by_name.get(&(file.into(), key)).filter(|(decided, _)| decided == request);
        let decision =
            decision.map_or(Err(&Obstacle::NotRewritten), |(_, decision)| decision.as_ref());
        decision.map_err(|obstacle| obstacle.warning(&request.name))
    }
}

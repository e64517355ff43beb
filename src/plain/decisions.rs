//! What `--plain` has decided, in the form that the rewrite of each file asks for.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::conversion::Force;
use super::decide::{Converted, decide};
use super::obstacle::Obstacle;
use super::path_line::LineSetting;
use super::warnings;
use crate::format::path_line::PathLine;
use crate::format::{PlainImport, Request};
use crate::program::code::Position;
use crate::program::{Analysis, Load, Module, ModuleId, Program, ProgramFile};
use crate::report::{Diagnostic, Problem};
use crate::resolve::Resolver;
use crate::source::find::Name;

#[derive(Default)]
pub struct Decisions {
    by_file: FxHashMap<PathBuf, FileDecisions>,
    /// What the conversions in this run's files change for the user.
    pub warnings: Vec<Diagnostic>,
    /// The program needs the hook before this run, and not after it.
    pub ends_need_for_hook: bool,
    /// If it still needs the hook: each target that an ordinary import runs too, with the file of
    /// that import. Both are as reports show them.
    pub ordinary_importers: Vec<(String, String)>,
    pub left_behind: Vec<warnings::LeftBehind>,
}

#[derive(Default)]
struct FileDecisions {
    by_name: FxHashMap<Position, (Request, Result<Plain, Problem>)>,
    /// For each cell that gets a path line.
    line_settings: FxHashMap<usize, LineSetting>,
    /// Each path line that the file gets, with the cell that first needs it.
    lines: Vec<(PathLine, usize)>,
}

pub struct Plain {
    pub import: PlainImport,
    /// The dotted name of the module that the import names.
    pub module: String,
    /// The path line that must be added above the import, in its own cell.
    pub path_line: Option<PathLine>,
    /// One `forced` for each obstacle that was set aside.
    pub warnings: Vec<Problem>,
}

impl Decisions {
    /// `files` are all the Python files of the project, whether this run takes them or not.
    pub fn new(resolver: &Resolver, files: Vec<ProgramFile>) -> Self {
        let program = &Program::new(resolver, files);
        let analysis = &Analysis::of(program);
        let (loads, decided) = (&analysis.loads, decide(analysis, Force::AsSet));
        let converted = Vec::from_iter(decided.iter().flatten());
        let warnings = warnings::all(analysis, &converted);
        let not_plain = warnings::NotPlain::new(analysis, &decided);
        let mut by_module = FxHashMap::<ModuleId, FileDecisions>::default();
        for (load, decision) in loads.iter().zip(&decided) {
            let Some(key) = load.search.key else { continue };
            let file = by_module.entry(load.importer).or_default();
            let decision = match decision {
                Ok(converted) => Ok(file.add(converted, key.unit)),
                Err(obstacle) => Err(not_plain.warning(load, obstacle)),
            };
            if decision.as_ref().is_ok_and(|plain| plain.path_line.is_some()) {
                let others = &analysis.namespaces.star_importers[load.importer];
                let setting = || LineSetting::of(program, load.importer, load.import.at, others);
                file.line_settings.entry(key.unit).or_insert_with(setting);
            }
            file.by_name.insert(key, (load.search.name.request.clone(), decision));
        }
        let by_file = by_module.into_iter().map(|(id, file)| (program[id].path.clone(), file));
        let will_need_hook =
            |it: &Module| it.keeps_hook || (it.needs_hook && !(it.is_in_run && it.is_rewritable));
        let keeps_hook = program.modules.iter().any(will_need_hook);
        Self {
            by_file: by_file.collect(),
            warnings,
            left_behind: warnings::left_behind(program, &converted),
            ends_need_for_hook: !keeps_hook && program.modules.iter().any(|it| it.needs_hook),
            ordinary_importers: if keeps_hook {
                ordinary_importers(program, loads)
            } else {
                Vec::new()
            },
        }
    }

    /// The ordinary import for one name in a cell of a file. If the name stays a load, the warning
    /// that says why, unless that stands at another import.
    pub fn of(&self, file: &Path, cell: usize, name: &Name) -> Result<&Plain, Option<Problem>> {
        self.get(file, Position { unit: cell, offset: name.span.start }, &name.request)
            .map_err(Some)
    }

    /// The ordinary import for one name of a file, or the warning that says why it stays a load.
    pub fn get(&self, file: &Path, key: Position, request: &Request) -> Result<&Plain, Problem> {
        match self.by_file.get(file).and_then(|file| file.by_name.get(&key)) {
            Some((decided, decision)) if decided == request => {
                decision.as_ref().map_err(Problem::clone)
            }
            // The file may have been saved since the program was read.
            _ => Err(warnings::not_plain(&request.name, &Obstacle::not_rewritten())),
        }
    }

    /// What the path lines in one cell of a file must allow for.
    pub fn line_setting(&self, file: &Path, unit: usize) -> Option<&LineSetting> {
        self.by_file.get(file)?.line_settings.get(&unit)
    }
}

impl FileDecisions {
    fn add(&mut self, converted: &Converted, unit: usize) -> Plain {
        let name = &converted.conversion.load.search.name.request.name;
        let mut path_line = None;
        if let Some(line) = &converted.path_line {
            let is_same =
                |(known, _): &&(PathLine, _)| known.landmark.folder == line.landmark.folder;
            let first = self.lines.iter().find(is_same).cloned();
            let (line, first) =
                first.unwrap_or_else(|| self.lines.push_mut((line.clone(), unit)).clone());
            path_line = (first == unit).then_some(line);
        }
        Plain {
            import: converted.import.clone(),
            module: converted.conversion.name().dotted(),
            path_line,
            warnings: converted.set_aside.iter().map(|it| warnings::forced(name, it)).collect(),
        }
    }
}

fn ordinary_importers(program: &Program, loads: &[Load]) -> Vec<(String, String)> {
    let mut targets = FxHashSet::from_iter(loads.iter().flat_map(Load::targets));
    let mut importers = Vec::new();
    for id in program.ids() {
        for (_, link) in program[id].imports().filter(|(it, _)| it.ordinary().is_some()) {
            for &target in link.runs.iter().filter(|&&target| target != id) {
                if targets.remove(&target) {
                    importers.push((program.show(target), program.show(id)));
                }
            }
        }
    }
    importers
}

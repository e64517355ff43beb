//! What `--plain` has decided, in the form that the rewrite of each file asks for.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::analysis::Analysis;
use super::conversion::{Force, Stay};
use super::decide::{Converted, decide};
use super::obstacle::Obstacle;
use super::path_line::LineSetting;
use super::ties::Ties;
use super::warnings;
use crate::format::path_line::PathLine;
use crate::format::{PlainImport, Request};
use crate::program::code::Position;
use crate::program::{Load, LoadId, Module, Program, ProgramFile};
use crate::report::{Diagnostic, Problem};
use crate::resolve::Resolver;
use crate::source::find::Name;

#[derive(Default)]
pub struct Decisions {
    by_file: FxHashMap<PathBuf, FileDecisions>,
    /// What the conversions change for the user.
    pub warnings: Vec<Diagnostic>,
    /// The program needs the hook before this run, and not after it.
    pub ends_need_for_hook: bool,
}

#[derive(Default)]
struct FileDecisions {
    by_name: FxHashMap<Position, (Request, Result<Plain, Option<Problem>>)>,
    /// For each cell that gets a path line.
    line_settings: FxHashMap<usize, LineSetting>,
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
        let ties = &Ties::of(analysis);
        let decided = decide(analysis, ties, Force::AsSet);
        let not_plain = warnings::not_plain_by_load(analysis, ties, &decided);
        let of_file = |loads: &[Load]| {
            let path = program[loads[0].importer].path.clone();
            (path, FileDecisions::new(analysis, loads, &decided, &not_plain))
        };
        let will_need_hook =
            |it: &Module| it.keeps_hook || (it.needs_hook && !(it.is_in_run && it.is_rewritable));
        Self {
            by_file: analysis
                .loads
                .par_chunk_by(|a, b| a.importer == b.importer)
                .map(of_file)
                .collect(),
            warnings: warnings::of_conversions(analysis, &decided),
            ends_need_for_hook: program.modules.iter().any(|it| it.needs_hook)
                && !program.modules.iter().any(will_need_hook),
        }
    }

    /// The ordinary import for one name in a cell of a file. If the name stays a load, the warning
    /// that says why, unless that stands at another import.
    pub fn of(&self, file: &Path, cell: usize, name: &Name) -> Result<&Plain, Option<Problem>> {
        let key = Position { cell, offset: name.span.start };
        match self.by_file.get(file).and_then(|file| file.by_name.get(&key)) {
            Some((request, decision)) if *request == name.request => {
                decision.as_ref().map_err(Option::clone)
            }
            // The file may have been saved since the program was read.
            _ => Err(Some(warnings::not_plain(&name.request.name, &Obstacle::not_rewritten()))),
        }
    }

    /// What the path lines in one cell of a file must allow for.
    pub fn line_setting(&self, file: &Path, cell: usize) -> Option<&LineSetting> {
        self.by_file.get(file)?.line_settings.get(&cell)
    }
}

impl FileDecisions {
    fn new(
        analysis: &Analysis,
        loads: &[Load],
        decided: &[Result<Converted, Stay>],
        not_plain: &FxHashMap<LoadId, Problem>,
    ) -> Self {
        let mut file = Self::default();
        // A file has one line for each folder, in the cell that first needs it.
        let mut lines = FxHashMap::<&Path, (&PathLine, usize)>::default();
        for load in loads {
            let (Some(key), request) = (load.search.key, &load.search.name.request) else {
                continue;
            };
            let Ok(Converted { conversion, path_line, set_aside, .. }) = &decided[load.id] else {
                file.by_name.insert(key, (request.clone(), Err(not_plain.get(&load.id).cloned())));
                continue;
            };
            let first = path_line
                .as_ref()
                .map(|it| *lines.entry(conversion.folder).or_insert((it, key.cell)));
            let path_line = first.and_then(|(line, cell)| (cell == key.cell).then(|| line.clone()));
            if path_line.is_some() {
                file.line_settings
                    .entry(key.cell)
                    .or_insert_with(|| LineSetting::of(analysis, load));
            }
            let plain = Plain {
                import: conversion.import(),
                module: conversion.name().dotted(),
                path_line,
                warnings: set_aside.iter().map(|it| warnings::forced(&request.name, it)).collect(),
            };
            file.by_name.insert(key, (request.clone(), Ok(plain)));
        }
        file
    }
}

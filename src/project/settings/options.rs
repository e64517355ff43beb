//! The options of one run: what it reads, where it stands, and its settings.

use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::Settings;
use crate::project::tree::path;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Freeze,
    Revert,
}

pub enum Input {
    Paths(Vec<PathBuf>),
    /// Standard input, standing in for this file.
    Stdin(PathBuf),
}

pub struct Options {
    pub input: Input,
    /// The real working folder.
    pub cwd: PathBuf,
    pub flags: Settings,
    /// The flags over the first PATH's table. Only the keys that hold for a whole run count.
    pub settings: Settings,
    /// The `[tool.foofreeze]` table that governs the first PATH.
    pub table: Option<Settings>,
    pub is_in_commit_hook: bool,
}

impl Options {
    pub fn writes(&self) -> bool {
        !(self.settings.check || self.settings.diff || self.settings.list)
    }

    /// The real path of each PATH on the command line.
    pub fn given_paths(&self) -> FxHashSet<PathBuf> {
        let Input::Paths(paths) = &self.input else { return FxHashSet::default() };
        paths.iter().map(|path| path::real_so_far(&self.cwd.join(path))).collect()
    }

    pub fn direction(&self) -> Direction {
        if self.settings.revert { Direction::Revert } else { Direction::Freeze }
    }
}

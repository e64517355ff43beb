//! A plan: what each imported name of a text becomes, and the form of its loader.

use rustc_hash::FxHashSet;

use crate::format::path_line::{OwnFolder, PathLine};
use crate::format::{Answer, Form, PlainImport};
use crate::plain::LineSetting;
use crate::source::find::{Inventory, Site};
use crate::syntax::Outline;

pub struct Plan {
    /// For each import, one for each of its names.
    pub imports: Vec<Vec<Replacement>>,
    /// One for each load.
    pub loads: Vec<Replacement>,
    pub form: Form,
    pub path_lines: Option<PathPlan>,
}

/// The path lines that a text gets.
pub struct PathPlan {
    /// Each statement that needs a line, with that line.
    pub needs: Vec<(Site, PathLine)>,
    pub setting: LineSetting,
    pub own_folder: OwnFolder,
    /// The number of the text among the cells of its file.
    pub unit: usize,
}

impl PathPlan {
    /// Each line once.
    pub fn lines(&self) -> Vec<&PathLine> {
        let mut seen = FxHashSet::default();
        let lines = self.needs.iter().map(|(_, line)| line);
        lines.filter(|line| seen.insert((line.height, &line.below))).collect()
    }
}

pub enum Replacement {
    Call(PlannedCall),
    Plain(PlainImport),
}

pub struct PlannedCall {
    pub answer: Answer,
    pub annotated: bool,
    pub twin: TwinPlan,
}

#[derive(PartialEq, Eq)]
pub enum TwinPlan {
    Absent,
    /// The load has one, which stays as it is.
    Kept,
    Import(PlainImport),
}

impl Replacement {
    pub fn call(&self) -> Option<&PlannedCall> {
        match self {
            Self::Call(call) => Some(call),
            Self::Plain(_) => None,
        }
    }

    pub fn plain(&self) -> Option<&PlainImport> {
        match self {
            Self::Call(_) => None,
            Self::Plain(import) => Some(import),
        }
    }
}

/// A statement that calls the loader.
pub struct CallSite<'a> {
    pub site: Site,
    pub call: &'a PlannedCall,
}

impl Plan {
    pub fn calls(&self) -> impl Iterator<Item = &PlannedCall> {
        self.imports.iter().flatten().chain(&self.loads).filter_map(Replacement::call)
    }

    /// Drops what only type checkers need and the text does not have yet.
    pub fn add_no_lines(&mut self, found: &Inventory) {
        let new = self.imports.iter_mut().flatten().map(|replacement| (replacement, None));
        let old = self.loads.iter_mut().zip(found.loads.iter().map(Some));
        for (replacement, load) in new.chain(old) {
            let Replacement::Call(call) = replacement else { continue };
            let has_twin = load.is_some_and(|load| load.twin.is_some());
            call.annotated &= load.is_some_and(|load| load.style.annotated);
            call.twin = if has_twin { TwinPlan::Kept } else { TwinPlan::Absent };
        }
    }

    /// In the order of the text.
    pub fn needs(&self, outline: &Outline, found: &Inventory) -> Vec<CallSite<'_>> {
        let mut needs = Vec::new();
        for (import, replacements) in found.imports.iter().zip(&self.imports) {
            let calls = replacements.iter().filter_map(Replacement::call);
            needs.extend(calls.map(|call| CallSite { site: import.site.clone(), call }));
        }
        for (load, replacement) in found.loads.iter().zip(&self.loads) {
            let site = load.whole_site(outline);
            needs.extend(replacement.call().map(|call| CallSite { site, call }));
        }
        needs.sort_by_key(|need| need.site.range.start);
        needs
    }
}

//! Tries the candidates of each conversion in turn, until no name clashes.
//!
//! All loads of one outermost package or module move on together, so that it has one name. If no
//! folder is safe for them all, each tries the folders again alone, and only some of them stay.

use std::collections::VecDeque;
use std::path::Path;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::candidates;
use super::claims::Claims;
use super::clashes::Clashes;
use super::fixed::{FixedNames, host_folder};
use super::meanings::Meanings;
use super::relative::{self, RelativeImports};
use super::second_names::SecondNames;
use crate::plain::conversion::{Conversion, Conversions};
use crate::plain::obstacle::Obstacle;
use crate::plain::program::{Load, LoadId, ModuleId, Program};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Together,
    Alone,
    /// Under `--force-plain`, the file may get a second name.
    Forced,
}

#[derive(Clone, Copy)]
struct Attempt<'p> {
    folder: &'p Path,
    is_relative: bool,
    stage: Stage,
}

/// The names that one conversion has yet to try. The first is the one that it has now.
#[derive(Default)]
struct Attempts<'p> {
    left: VecDeque<Attempt<'p>>,
    /// What is wrong with its best name. This is reported if no other is safe.
    obstacle: Option<Obstacle>,
}

/// What the chosen names mean, and for each load what `--force-plain` has set aside for its name.
pub struct ChosenNames<'p> {
    pub meanings: Meanings<'p>,
    pub outermost: FxHashMap<&'p Path, Claims<'p>>,
    pub set_aside: Vec<Option<Obstacle>>,
}

/// Gives each conversion its import folder, or turns it into an obstacle.
pub fn choose<'p>(
    program: &'p Program<'p>,
    loads: &'p [Load<'p>],
    fixed: &FixedNames<'p>,
    second_names: &SecondNames,
    conversions: &mut Conversions<'p>,
) -> ChosenNames<'p> {
    let mut all = all_attempts(program, loads, fixed, second_names, conversions);
    loop {
        conversions.iter_mut().zip(&mut all).for_each(|(conversion, it)| it.apply(conversion));
        let clashes = Clashes::new(program, loads, fixed, second_names, conversions);
        let verdict = |(conversion, attempts): (&Result<Conversion, _>, &Attempts)| {
            check(&clashes, conversion.as_ref().ok()?).err().map(|obstacle| {
                let is_forced = attempts.left[0].stage == Stage::Forced && obstacle.can_be_forced;
                (obstacle, is_forced)
            })
        };
        let verdicts: Vec<_> = conversions.par_iter().zip(&all).map(verdict).collect();
        let (mut losers, mut set_aside) = (Vec::new(), vec![None; loads.len()]);
        for (id, verdict) in verdicts.into_iter().enumerate() {
            match verdict {
                Some((obstacle, true)) => set_aside[id] = Some(obstacle),
                Some((obstacle, false)) => losers.push((id, obstacle)),
                None => {}
            }
        }
        if losers.is_empty() {
            let mut clashes = clashes;
            fixed.outermost.keys().for_each(|stem| _ = clashes.claims_on(stem));
            return ChosenNames {
                meanings: clashes.chosen,
                outermost: clashes.outermost,
                set_aside,
            };
        }
        move_on(losers, conversions, &mut all);
    }
}

fn check(clashes: &Clashes, conversion: &Conversion) -> Result<(), Obstacle> {
    if conversion.needs_folder() {
        clashes.check_means_one_file(conversion)?;
    }
    if conversion.load.import.can_run() {
        clashes.check_has_one_name(conversion)?;
    }
    if conversion.load.import.can_run() && conversion.is_relative {
        clashes.check_package_keeps_name(conversion)?;
    }
    Ok(())
}

/// Only the deepest of the losers move on. So of two namesakes, the upper one keeps its name. And
/// none gives up its last name while another can still make way.
fn move_on(mut losers: Vec<(LoadId, Obstacle)>, conversions: &Conversions, all: &mut [Attempts]) {
    let stem =
        |id: LoadId| conversions[id].as_ref().ok().map(|it| it.target.outermost.stem.as_path());
    let rank = |id: LoadId| {
        let front = all[id].left.front().map(|attempt| attempt.stage);
        let has_another = all[id].left.get(1).map(|attempt| attempt.stage) == front;
        (has_another, front == Some(Stage::Together), stem(id).map(|stem| stem.iter().count()))
    };
    let highest = losers.iter().map(|(id, _)| rank(*id)).max();
    losers.retain(|(id, _)| Some(rank(*id)) == highest);
    let mut moving_together = FxHashSet::default();
    for (id, obstacle) in losers {
        if all[id].is_together() {
            moving_together.insert(stem(id));
        } else {
            all[id].obstacle.get_or_insert(obstacle);
            all[id].left.pop_front();
        }
    }
    for (id, attempts) in all.iter_mut().enumerate() {
        if attempts.is_together() && moving_together.contains(&stem(id)) {
            attempts.left.pop_front();
        }
    }
}

impl<'p> Attempts<'p> {
    fn is_together(&self) -> bool {
        self.left.front().is_some_and(|attempt| attempt.stage == Stage::Together)
    }

    fn apply(&mut self, result: &mut Result<Conversion<'p>, Obstacle>) {
        let Ok(conversion) = result else { return };
        match self.left.front() {
            Some(attempt) => {
                conversion.folder = attempt.folder;
                conversion.is_relative = attempt.is_relative;
            }
            None => *result = Err(self.obstacle.take().unwrap_or_else(Obstacle::not_rewritten)),
        }
    }

    fn new(
        program: &Program,
        conversion: &Conversion<'p>,
        folders: &Result<Vec<&'p Path>, Obstacle>,
        relative_imports: RelativeImports,
        known: Option<&'p Path>,
    ) -> Self {
        let target = conversion.target;
        let can_be_relative = relative_imports != RelativeImports::Fail
            && conversion.relative_import().is_some()
            && candidates::check_within_package(program, target).is_ok();
        let folder = known.unwrap_or(host_folder(target));
        let relative =
            can_be_relative.then_some(Attempt { folder, is_relative: true, stage: Stage::Alone });
        let absolute = |stage| {
            let folders = folders.as_deref().unwrap_or_default().iter();
            folders.map(move |&folder| Attempt { folder, is_relative: false, stage })
        };
        let mut left = match relative {
            Some(relative) if relative_imports == RelativeImports::Preferred => vec![relative],
            _ => absolute(Stage::Together).chain(absolute(Stage::Alone)).chain(relative).collect(),
        };
        if conversion.is_forced {
            let alone = left.iter().filter(|attempt| attempt.stage == Stage::Alone);
            let forced = Vec::from_iter(alone.map(|it| Attempt { stage: Stage::Forced, ..*it }));
            left.extend(forced);
        }
        let obstacle = if can_be_relative { None } else { folders.as_ref().err().cloned() };
        Self { left: left.into(), obstacle }
    }
}

fn all_attempts<'p>(
    program: &'p Program<'p>,
    loads: &[Load],
    fixed: &FixedNames<'p>,
    second_names: &SecondNames,
    conversions: &Conversions<'p>,
) -> Vec<Attempts<'p>> {
    // For each outermost package or module, the lowest folder that holds it and all its importers.
    let mut common = FxHashMap::<&Path, &Path>::default();
    for Conversion { importer, target, .. } in conversions.iter().flatten() {
        let folder = common.entry(&target.outermost.stem).or_insert(target.outermost.holder());
        let holder = importer.outermost.holder();
        *folder = folder.ancestors().find(|it| holder.starts_with(it)).unwrap_or(folder);
    }
    let known: FxHashMap<&Path, Vec<&Path>> =
        common.keys().map(|&stem| (stem, fixed.known_folders(stem))).collect();
    let targets = FxHashSet::from_iter(conversions.iter().flatten().map(|it| it.module));
    let folders_of = |id: ModuleId| {
        let stem = program[id].outermost.stem.as_path();
        (id, candidates::of(program, &program[id], &known[stem], common[stem]))
    };
    let folders: FxHashMap<_, _> = targets.into_par_iter().map(folders_of).collect();
    let relative_imports = relative::by_module(program, loads, conversions, second_names);
    let attempts = |conversion: &Conversion<'p>| {
        let known = known[conversion.target.outermost.stem.as_path()].first().copied();
        let relative_imports = relative_imports[conversion.load.importer];
        Attempts::new(program, conversion, &folders[&conversion.module], relative_imports, known)
    };
    conversions.par_iter().map(|it| it.as_ref().map(attempts).unwrap_or_default()).collect()
}

//! The names that each conversion tries in turn, and which of them moves on in a clash.
//!
//! All loads of one outermost package or module move on together, so that it has one name. If no
//! folder is safe for them all, each tries the folders again alone, and only some of them stay.

use std::collections::VecDeque;
use std::path::Path;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::candidates;
use super::names::ModuleNames;
use super::relative::{self, RelativeImports};
use super::second_names::SecondNames;
use crate::plain::conversion::{Conversion, Conversions};
use crate::plain::obstacle::Obstacle;
use crate::program::sys_path::host_folder;
use crate::program::{Analysis, LoadId, ModuleId, Program};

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
struct Queue<'p> {
    left: VecDeque<Attempt<'p>>,
    /// What is wrong with its best name. This is reported if no other is safe.
    obstacle: Option<Obstacle>,
}

/// One queue for each load.
pub struct Attempts<'p>(Vec<Queue<'p>>);

impl<'p> Attempts<'p> {
    /// `names` are those that the modules have before any conversion.
    pub fn new(
        analysis: &Analysis<'p>,
        names: &ModuleNames<'p>,
        second_names: &SecondNames,
        conversions: &Conversions<'p>,
    ) -> Self {
        let program = analysis.program;
        // For each outermost package or module, the lowest folder that holds it and all its importers.
        let mut common = FxHashMap::<&Path, &Path>::default();
        let mut known = FxHashMap::<&Path, Vec<&Path>>::default();
        for Conversion { importer, target, .. } in conversions.iter().flatten() {
            let folder = common.entry(&target.outermost.stem).or_insert(target.outermost.holder());
            let holder = importer.outermost.holder();
            *folder = folder.ancestors().find(|it| holder.starts_with(it)).unwrap_or(folder);
            known.entry(&target.outermost.stem).or_insert_with(|| names.known_folders(target));
        }
        let targets = FxHashSet::from_iter(conversions.iter().flatten().map(|it| it.module));
        let folders_of = |id: ModuleId| {
            let stem = program[id].outermost.stem.as_path();
            (id, candidates::of(program, &program[id], &known[stem], common[stem]))
        };
        let folders: FxHashMap<_, _> = targets.into_par_iter().map(folders_of).collect();
        let relative_imports =
            relative::by_module(program, &analysis.loads, conversions, second_names);
        let queue = |conversion: &Conversion<'p>| {
            let known = known[conversion.target.outermost.stem.as_path()].first().copied();
            let relative_imports = relative_imports[conversion.load.importer];
            Queue::new(program, conversion, &folders[&conversion.module], relative_imports, known)
        };
        Self(conversions.par_iter().map(|it| it.as_ref().map(queue).unwrap_or_default()).collect())
    }

    /// The conversion with the name that it is to try now, or the obstacle if it has none left.
    pub fn current(&self, conversion: &Conversion<'p>) -> Result<Conversion<'p>, Obstacle> {
        let queue = &self.0[conversion.load.id];
        match queue.left.front() {
            Some(&Attempt { folder, is_relative, .. }) => {
                Ok(Conversion { folder, is_relative, ..*conversion })
            }
            None => Err(queue.obstacle.clone().unwrap_or_else(Obstacle::not_rewritten)),
        }
    }

    /// Whether a load keeps its name in spite of a clash, as `--force-plain` may as a last resort.
    pub fn sets_aside(&self, load: LoadId, obstacle: &Obstacle) -> bool {
        obstacle.can_be_forced && self.0[load].stage(0) == Some(Stage::Forced)
    }

    /// Gives some of the loads whose names clash their next ones. Of two files with one name, the
    /// deeper one moves on. And none gives up its last name while another still has one to try.
    pub fn move_on(&mut self, mut clashes: Vec<(LoadId, Obstacle)>, conversions: &Conversions) {
        let stem =
            |id: LoadId| conversions[id].as_ref().ok().map(|it| it.target.outermost.stem.as_path());
        let urgency = |id: LoadId| {
            let (now, next) = (self.0[id].stage(0), self.0[id].stage(1));
            (next == now, now == Some(Stage::Together), stem(id).map(|stem| stem.iter().count()))
        };
        let highest = clashes.iter().map(|(id, _)| urgency(*id)).max();
        clashes.retain(|(id, _)| Some(urgency(*id)) == highest);
        let mut moving_together = FxHashSet::default();
        for (id, obstacle) in clashes {
            let queue = &mut self.0[id];
            if queue.stage(0) == Some(Stage::Together) {
                moving_together.insert(stem(id));
            } else {
                queue.obstacle.get_or_insert(obstacle);
                queue.left.pop_front();
            }
        }
        for (id, queue) in self.0.iter_mut().enumerate() {
            if queue.stage(0) == Some(Stage::Together) && moving_together.contains(&stem(id)) {
                queue.left.pop_front();
            }
        }
    }
}

impl<'p> Queue<'p> {
    /// `known` is the folder from which ordinary imports name the target, if any do.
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

    fn stage(&self, index: usize) -> Option<Stage> {
        self.left.get(index).map(|attempt| attempt.stage)
    }
}

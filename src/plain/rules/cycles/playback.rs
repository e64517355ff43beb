//! Playing a program's imports through from one entry. Every branch is taken.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::actions::{Action, Actions, Need};
use crate::plain::conversion::Conversion;
use crate::plain::obstacle::Obstacle;
use crate::plain::program::{LoadId, ModuleId, Program};

/// The actions of each module, worked out when they are first needed.
pub struct Script<'p> {
    pub program: &'p Program<'p>,
    actions: Vec<OnceLock<Actions<'p>>>,
}

impl<'p> Script<'p> {
    pub fn new(program: &'p Program<'p>) -> Self {
        Self { program, actions: program.ids().map(|_| OnceLock::new()).collect() }
    }

    fn actions(&self, module: ModuleId) -> &Actions<'p> {
        self.actions[module].get_or_init(|| Actions::of(self.program, module))
    }
}

#[derive(Clone, Copy)]
pub enum Entry {
    /// By its path: it runs as `__main__`, and its packages do not.
    Script(ModuleId),
    /// By its dotted name.
    Import(ModuleId),
}

pub struct Failure<'p> {
    /// The module whose code fails, the module that it needs, and the name that it needs of that.
    pub site: (ModuleId, ModuleId, &'p str),
    /// The conversion to blame, if there is one.
    pub cause: Option<(LoadId, Obstacle)>,
}

/// A module that is running.
struct Frame {
    module: ModuleId,
    /// The conversion that has started it, if it is a package that the load would not have run.
    started_by: Option<LoadId>,
}

/// The conversions, by importer and by index among its imports.
type Conversions<'c> = FxHashMap<(ModuleId, usize), &'c Conversion<'c>>;

pub struct Playback<'a, 'p> {
    script: &'a Script<'p>,
    conversions: &'a Conversions<'a>,
    main: Option<ModuleId>,
    stack: Vec<Frame>,
    /// For each module that has started, how many of its top-level steps have run.
    progress: FxHashMap<ModuleId, usize>,
    /// Each function that was called, with the module that was running then.
    called: FxHashSet<(ModuleId, &'p str, Option<ModuleId>)>,
    failures: Vec<Failure<'p>>,
}

const FINISHED: usize = usize::MAX;

impl<'a, 'p> Playback<'a, 'p> {
    pub fn run(
        script: &'a Script<'p>,
        conversions: &'a Conversions<'a>,
        entry: Entry,
    ) -> Vec<Failure<'p>> {
        let (stack, progress, called, failures) = Default::default();
        let mut playback =
            Self { script, conversions, main: None, stack, progress, called, failures };
        let (Entry::Script(module) | Entry::Import(module)) = entry;
        let actions = script.actions(module);
        if let Entry::Script(_) = entry {
            playback.main = Some(module);
            let top = actions.top.iter().map(|(_, action)| action);
            top.chain(&actions.main).for_each(|action| playback.act(module, action));
        } else {
            script.program[module]
                .packages
                .iter()
                .copied()
                .for_each(|package| playback.import(package, None));
            playback.import(module, None);
        }
        actions.later.iter().for_each(|action| playback.act(module, action));
        playback.failures
    }

    fn import(&mut self, module: ModuleId, started_by: Option<LoadId>) {
        if self.progress.contains_key(&module) {
            return;
        }
        self.stack.push(Frame { module, started_by });
        if self.main == Some(module) {
            // It has run as `__main__`, and now runs again under its name.
            self.fail(module, Need { module, name: "__main__", steps: 0 }, None);
        }
        self.progress.insert(module, 0);
        for (step, action) in &self.script.actions(module).top {
            self.progress.insert(module, *step);
            stacker::maybe_grow(64 << 10, 1 << 20, || self.act(module, action));
        }
        self.progress.insert(module, FINISHED);
        self.stack.pop();
    }

    fn act(&mut self, module: ModuleId, action: &Action<'p>) {
        match *action {
            Action::Import { index, need } => self.follow_import(module, index, need),
            Action::Need(need) => self.check(module, need, None),
            Action::Call(owner, key) => {
                let running = self.stack.last().map(|frame| frame.module);
                if self.called.insert((owner, key, running)) {
                    for action in self.script.actions(owner).bodies.get(key).into_iter().flatten() {
                        stacker::maybe_grow(64 << 10, 1 << 20, || self.act(owner, action));
                    }
                }
            }
        }
    }

    fn follow_import(&mut self, module: ModuleId, index: usize, need: Option<Need<'p>>) {
        let link = &self.script.program[module].links[index];
        if let Some(&conversion) = self.conversions.get(&(module, index)) {
            for next in conversion.runs() {
                self.import(next, Some(conversion.load.id).filter(|_| !link.runs.contains(&next)));
            }
            let hidden_file = Some(conversion.load.id).filter(|_| conversion.hides_file());
            need.into_iter().for_each(|need| self.check(module, need, hidden_file));
            return;
        }
        link.runs.iter().for_each(|&next| self.import(next, None));
        // A load that finds no attribute takes the file of that name.
        if link.found.as_ref().is_none_or(|found| found.file.is_none()) {
            need.into_iter().for_each(|need| self.check(module, need, None));
        }
    }

    fn check(&mut self, user: ModuleId, need: Need<'p>, hidden_file: Option<LoadId>) {
        if self.progress.get(&need.module).is_some_and(|&steps| steps < need.steps) {
            self.fail(user, need, hidden_file);
        }
    }

    /// Blames the conversion that closes the cycle, or else the last one that led into it.
    fn fail(&mut self, user: ModuleId, need: Need<'p>, hidden_file: Option<LoadId>) {
        let program = self.script.program;
        let file = program.show(need.module);
        let needed = self.stack.iter().position(|frame| frame.module == need.module);
        let (before, after) = self.stack.split_at(needed.map_or(0, |position| position + 1));
        let mut frames = after.iter().chain(before.iter().rev());
        let package = frames.find_map(|frame| Some((frame.started_by?, frame.module)));
        let cause = match hidden_file {
            Some(load) => Some((load, Obstacle::HalfRunReference { reference: file })),
            None => package
                .map(|(load, init)| (load, Obstacle::Cycle { init: program.show(init), file })),
        };
        self.failures.push(Failure { site: (user, need.module, need.name), cause });
    }
}

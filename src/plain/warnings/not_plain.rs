//! `not-plain`: a name that stays a load. A load that stays for a reason of its own is a root
//! cause, and can hold back many others.

use crate::plain::conversion::Force;
use crate::plain::decide::{Converted, decide};
use crate::plain::obstacle::Obstacle;
use crate::program::{Analysis, Load, LoadId, Program};
use crate::report::{Code, Problem, Weight};

pub struct NotPlain<'a, 'p> {
    program: &'p Program<'p>,
    loads: &'a [Load<'p>],
    decided: &'a [Result<Converted<'p>, Obstacle>],
    /// For each load, its root cause. That may be the load itself.
    roots: Vec<LoadId>,
    /// For each root cause, how many other loads follow from it.
    held_back: Vec<u32>,
    /// For each load, whether `--force-plain` would convert it.
    can_be_forced: Vec<bool>,
}

impl<'a, 'p> NotPlain<'a, 'p> {
    pub fn new(analysis: &'a Analysis<'p>, decided: &'a [Result<Converted<'p>, Obstacle>]) -> Self {
        let (program, loads) = (analysis.program, &analysis.loads);
        let follows = |id: LoadId| decided[id].as_ref().err().and_then(|obstacle| obstacle.follows);
        let mut roots = Vec::from_iter((0..loads.len()).map(|id| follows(id).unwrap_or(id)));
        let mut held_back = vec![0; loads.len()];
        for id in (0..loads.len()).filter(|&id| follows(id).is_some()) {
            // Each step also shortens the chain of causes, so that long chains stay quick.
            let mut root = id;
            while roots[root] != root {
                roots[root] = roots[roots[root]];
                root = roots[root];
            }
            roots[id] = root;
            held_back[root] += 1;
        }
        // Behind the obstacle that is reported there may be another, so only a trial can tell.
        let can_be_forced =
            match decided.iter().any(|it| it.as_ref().is_err_and(|it| it.can_be_forced)) {
                true => decide(analysis, Force::Everywhere).iter().map(Result::is_ok).collect(),
                false => vec![false; loads.len()],
            };
        Self { program, loads, decided, roots, held_back, can_be_forced }
    }

    pub fn warning(&self, load: &Load, obstacle: &Obstacle) -> Problem {
        let mut warning = self.explain(load, obstacle);
        if self.can_be_forced[load.id] {
            *warning.help.get_or_insert_default() += "; or pass --force-plain, and run your tests";
        }
        warning
    }

    fn explain(&self, load: &Load, obstacle: &Obstacle) -> Problem {
        let root = &self.loads[self.roots[load.id]];
        let mut warning = not_plain(&load.search.name.request.name, obstacle);
        let count = self.held_back[root.id];
        let imports = if count == 1 { "import" } else { "imports" };
        if root.id == load.id {
            if count > 0 {
                warning.message += &format!("; it holds back {count} more {imports}");
                warning.weight = Weight::HoldsBack(count);
            }
            return warning;
        }
        let place = self.program.show_load(root);
        let mut help =
            format!("first mend the load at {place}, which holds back {count} {imports}");
        let file = &self.program[root.importer];
        if file.is_in_run && file.is_rewritable && root.search.key.is_some() {
            warning.weight = Weight::Detail;
        } else if let Err(obstacle) = &self.decided[root.id] {
            // This run has no warning for the root cause itself.
            help += &format!(": {}", obstacle.cause);
        }
        warning.help(help)
    }
}

pub fn not_plain(name: &str, obstacle: &Obstacle) -> Problem {
    Problem::new(Code::NotPlain, format!("`{name}` stays a load: {}", obstacle.cause))
        .help(format!("for an ordinary import, {}", obstacle.way_out))
}

/// The warning for an obstacle that `--force-plain` has set aside.
pub fn forced(name: &str, obstacle: &Obstacle) -> Problem {
    Problem::new(
        Code::Forced,
        format!("`{name}` becomes an ordinary import, though {}", obstacle.cause),
    )
    .help("the program may now do something else, so run its tests")
}

//! `not-plain`: a name stays a load. The loads that stay together get one warning, at its cause.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::plain::analysis::Analysis;
use crate::plain::conversion::{Force, Stay};
use crate::plain::decide::{Converted, decide};
use crate::plain::obstacle::Obstacle;
use crate::plain::ties::Ties;
use crate::program::{Load, LoadId, Program};
use crate::report::{Code, Problem, Weight};

/// The warning of each load that gets one.
pub fn not_plain_by_load(
    analysis: &Analysis,
    ties: &Ties,
    decided: &[Result<Converted, Stay>],
) -> FxHashMap<LoadId, Problem> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (load, decision) in analysis.loads.iter().zip(decided) {
        if let Err(stay) = decision {
            // Under `--force-plain`, no load holds back another.
            let alone = analysis.program[load.importer].settings.force_plain.then_some(load.id);
            groups.entry((ties.group(load.id), alone)).or_default().push((load, stay));
        }
    }
    // Behind the obstacle that is reported there may be another, so only a trial can tell.
    let mut trial = None;
    let mut warnings = FxHashMap::default();
    for group in groups.values() {
        let Some((load, mut warning)) = explain(analysis.program, group) else { continue };
        let may_be_forced = match &decided[load] {
            Err(Stay::Obstacle(obstacle)) => obstacle.can_be_forced,
            _ => true,
        };
        if may_be_forced
            && trial.get_or_insert_with(|| decide(analysis, ties, Force::Everywhere))[load].is_ok()
        {
            *warning.help.get_or_insert_default() += "; or pass --force-plain, and run your tests";
        }
        warnings.insert(load, warning);
    }
    warnings
}

/// The warning for some loads that stay together, and the load at which it stands.
fn explain(program: &Program, group: &[(&Load, &Stay)]) -> Option<(LoadId, Problem)> {
    let is_rewritten = |load: &Load| {
        let file = &program[load.importer];
        file.is_in_run && file.is_rewritable && load.search.key.is_some()
    };
    let causes = group.iter().filter_map(|&(load, stay)| match stay {
        Stay::Obstacle(obstacle) => Some((load, obstacle)),
        Stay::HeldBack => None,
    });
    let (cause, obstacle) = causes.min_by_key(|(load, _)| !is_rewritten(load))?;
    if !is_rewritten(cause) {
        let (load, _) = group.iter().find(|(load, _)| is_rewritten(load))?;
        let cause =
            format!("so does the import at {}, since {}", program.show_load(cause), obstacle.cause);
        return Some((
            load.id,
            not_plain(&load.search.name.request.name, &Obstacle { cause, ..obstacle.clone() }),
        ));
    }
    let mut warning = not_plain(&cause.search.name.request.name, obstacle);
    if let count @ 1.. = group.len() - 1 {
        let imports = if count == 1 { "import" } else { "imports" };
        warning.message += &format!("; it holds back {count} more {imports}");
        warning.weight = Weight::HoldsBack(count as u32);
    }
    Some((cause.id, warning))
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

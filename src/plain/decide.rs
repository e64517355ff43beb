//! The decision for every load of a program.
//!
//! 1. `rules` finds each load's obstacles, from the program as it stands.
//! 2. `naming` gives each unit that is left an import folder, or finds that none is safe.
//! 3. `path_line` says which of the new imports need a line for that folder.
//!
//! After an obstacle in either of the first two steps, `ties` keeps the other loads of that unit.

use rayon::prelude::*;

use super::analysis::Analysis;
use super::conversion::{Conversion, Force, Stay};
use super::naming::{self, ModuleNames};
use super::obstacle::Obstacle;
use super::path_line::{PathLines, PathNeed, PathNeeds};
use super::rules::Rules;
use super::ties::Ties;
use crate::format::path_line::PathLine;

/// A load that becomes an ordinary import.
pub struct Converted<'p> {
    pub conversion: Conversion<'p>,
    pub need: PathNeed,
    pub path_line: Option<PathLine>,
    /// The obstacles in spite of which `--force-plain` converts it.
    pub set_aside: Vec<Obstacle>,
}

/// One for each load, in their order.
pub fn decide<'p>(
    analysis: &Analysis<'p>,
    ties: &Ties,
    force: Force,
) -> Vec<Result<Converted<'p>, Stay>> {
    let convert = |&load| Conversion::of(analysis, load, force).map_err(Stay::Obstacle);
    let mut conversions: Vec<_> = analysis.loads.par_iter().map(convert).collect();
    let (before, needs) = (ModuleNames::before(analysis), PathNeeds::new(analysis));

    let rules = Rules::new(analysis, &before, &conversions);
    let objection =
        |it: &Conversion| rules.obstacles(it).into_iter().find(|other| !it.sets_aside(other));
    conversions.par_iter_mut().for_each(|conversion| {
        if let Some(obstacle) = conversion.as_ref().ok().and_then(objection) {
            *conversion = Err(Stay::Obstacle(obstacle));
        }
    });
    ties.hold_back(&mut conversions);

    naming::choose_relative(analysis, &rules.second_names, &needs, &mut conversions);
    let clashes = naming::name_units(analysis, &before, ties, &mut conversions);

    let lines = PathLines::new(analysis.program, &conversions);
    let staying = ties.staying(&conversions);
    let converted = |conversion: Conversion<'p>| {
        let mut set_aside = Vec::new();
        if conversion.is_forced {
            set_aside.extend(rules.obstacles(&conversion));
            set_aside.extend(clashes.obstacles(&conversion));
            set_aside.extend(staying.contains(&ties.group(conversion.load.id)).then(beside_a_load));
        }
        let need = needs.of(&conversion);
        let path_line =
            (need == PathNeed::Line).then(|| lines.of(&conversion, clashes.goes_last(&conversion)));
        Converted { conversion, need, path_line, set_aside }
    };
    conversions.into_par_iter().map(|conversion| conversion.map(converted)).collect()
}

fn beside_a_load() -> Obstacle {
    let cause =
        "another import of the same package or module stays a load, so a file could run twice";
    Obstacle::new(cause, "mend that import")
}

//! The loop that names the units. A unit whose name clashes can only move on to its next folder, or
//! drop out, so the loop ends.

use std::collections::VecDeque;
use std::path::Path;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::bare_names::BareNames;
use super::candidates;
use super::clashes::Clashes;
use super::names::ModuleNames;
use crate::plain::analysis::Analysis;
use crate::plain::conversion::{Conversion, Conversions, Stay};
use crate::plain::ties::Ties;
use crate::program::UnitId;

/// Gives each conversion its import folder, or an obstacle. Returns what the last round has checked.
pub fn name_units<'p>(
    analysis: &Analysis<'p>,
    before: &ModuleNames<'p>,
    ties: &Ties,
    conversions: &mut Conversions<'p>,
) -> Clashes<'p> {
    let bare_names = BareNames::new(analysis);
    let mut folders = folders_to_try(analysis, before, conversions);
    loop {
        ties.hold_back(conversions);
        for conversion in conversions.iter_mut().flatten() {
            conversion.folder = folders[&conversion.target.unit.id][0];
        }
        let clashes = Clashes::new(analysis, before, &bare_names, conversions);
        let can_move = |it: &Conversion| folders[&it.target.unit.id].len() > 1;
        // `--force-plain` sets a clash aside only as a last resort.
        let clash = |it: &Conversion<'p>| {
            let obstacle =
                clashes.obstacles(it).find(|other| can_move(it) || !it.sets_aside(other));
            Some((*it, obstacle?))
        };
        let mut clashing: Vec<_> = conversions.par_iter().flatten().filter_map(clash).collect();

        // No unit drops out while another can still move. Of two namesakes, the deeper one goes first.
        let urgency = |it: &Conversion| (can_move(it), it.target.unit.stem.iter().count());
        let Some(highest @ (are_moving, _)) = clashing.iter().map(|(it, _)| urgency(it)).max()
        else {
            return clashes;
        };
        clashing.retain(|(it, _)| urgency(it) == highest);
        if are_moving {
            for unit in FxHashSet::from_iter(clashing.iter().map(|(it, _)| it.target.unit.id)) {
                folders.entry(unit).or_default().pop_front();
            }
        } else {
            for (conversion, obstacle) in clashing {
                conversions[conversion.load.id] = Err(Stay::Obstacle(obstacle));
            }
        }
    }
}

/// For each unit, its import folders in order. The best one comes again at the end, so that a unit
/// drops out, or is forced, under the name that it should have had.
fn folders_to_try<'p>(
    analysis: &Analysis<'p>,
    names: &ModuleNames<'p>,
    conversions: &mut Conversions<'p>,
) -> FxHashMap<UnitId, VecDeque<&'p Path>> {
    let mut by_unit = FxHashMap::<_, Vec<_>>::default();
    for &conversion in conversions.iter().flatten() {
        by_unit.entry(conversion.target.unit.id).or_default().push(conversion);
    }
    let with_folders =
        |(unit, own): (_, Vec<_>)| (unit, candidates::of(analysis.program, names, &own), own);
    let mut all = FxHashMap::default();
    for (unit, folders, own) in by_unit.into_par_iter().map(with_folders).collect::<Vec<_>>() {
        let mut folders = folders.unwrap_or_else(|obstacle| {
            for conversion in own.iter().filter(|it| !it.is_relative) {
                conversions[conversion.load.id] = Err(Stay::Obstacle(obstacle.clone()));
            }
            vec![own[0].folder]
        });
        folders.extend((folders.len() > 1).then_some(folders[0]));
        all.insert(unit, folders.into());
    }
    all
}

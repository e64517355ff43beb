//! The decision for every load of a program.
//!
//! Each load starts as a conversion with its best name. Each round then takes one step:
//!
//! 1. If names clash, some of them move on to their next import folder.
//! 2. Otherwise, if a rule objects to some conversions, those loads stay. A load that stays takes
//!    names too, so the others start again with their best names.
//! 3. Otherwise the decision stands.

use rayon::prelude::*;

use super::conversion::{Conversion, Force};
use super::naming::{Attempts, Clashes, ModuleNames};
use super::obstacle::Obstacle;
use super::path_line::{PathLines, PathNeed, PathNeeds};
use super::rules::Rules;
use crate::format::PlainImport;
use crate::format::path_line::PathLine;
use crate::program::{Analysis, Load};

/// A load that becomes an ordinary import.
pub struct Converted<'p> {
    pub conversion: Conversion<'p>,
    pub import: PlainImport,
    pub need: PathNeed,
    pub path_line: Option<PathLine>,
    /// The obstacles in spite of which `--force-plain` converts it.
    pub set_aside: Vec<Obstacle>,
}

/// One for each load, in their order.
pub fn decide<'p>(analysis: &Analysis<'p>, force: Force) -> Vec<Result<Converted<'p>, Obstacle>> {
    let before = &ModuleNames::before(analysis);
    let mut rules = Rules::new(analysis, before);
    let convert = |&load: &Load<'p>| {
        let conversion = Conversion::of(analysis, load, force)?;
        rules.own_objection(&conversion).map_or(Ok(conversion), Err)
    };
    let mut conversions: Vec<_> = analysis.loads.par_iter().map(convert).collect();
    rules.keep_refused(&conversions);
    let mut attempts = Attempts::new(analysis, before, &rules.second_names, &conversions);

    let (names, forced_clashes) = loop {
        for conversion in &mut conversions {
            if let Ok(last) = conversion {
                *conversion = attempts.current(last);
            }
        }
        let names = before.with(analysis, &conversions, &rules.second_names);
        let clashes = Clashes::new(analysis, &names, &conversions);
        let clash = |it: &Conversion| Some((it.load.id, clashes.check(it).err()?));
        let (forced, clashing): (Vec<_>, Vec<_>) = conversions
            .par_iter()
            .flatten()
            .filter_map(clash)
            .partition(|(id, obstacle)| attempts.sets_aside(*id, obstacle));
        if !clashing.is_empty() {
            attempts.move_on(clashing, &conversions);
            continue;
        }

        let has_new_loads = rules.keep_refused(&conversions);
        let refused = rules.objections(&conversions, &names);
        if refused.is_empty() && !has_new_loads {
            break (names, forced);
        }
        refused.into_iter().for_each(|(id, obstacle)| conversions[id] = Err(obstacle));
        attempts = Attempts::new(analysis, before, &rules.second_names, &conversions);
    };

    let (needs, lines) =
        (PathNeeds::new(analysis), PathLines::new(analysis.program, &conversions, &names));
    let converted = |conversion: Conversion<'p>| {
        let clash = forced_clashes.binary_search_by_key(&conversion.load.id, |(id, _)| *id);
        let mut set_aside = Vec::from_iter(clash.map(|index| forced_clashes[index].1.clone()));
        if conversion.is_forced {
            set_aside.extend(rules.all_obstacles(&conversion));
        }
        let need = needs.of(&conversion);
        let path_line = (need == PathNeed::Line).then(|| lines.of(&conversion));
        Ok(Converted { import: conversion.import()?, conversion, need, path_line, set_aside })
    };
    conversions.into_par_iter().map(|conversion| converted(conversion?)).collect()
}

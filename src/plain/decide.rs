//! The decision for every load of a program.
//!
//! Each load starts as a conversion. One that a rule refuses stays, and that can give modules a
//! second name or a hazard. Only the loads that those modules concern are then asked again. Once
//! that has settled, the rest get their names anew, since a load that stays takes names too.

use rayon::prelude::*;

use super::conversion::{Conversion, Conversions, Force};
use super::naming::{self, FixedNames};
use super::obstacle::Obstacle;
use super::path_line::{GoesLast, PathNeed, PathNeeds};
use super::program::{Graph, Load, Namespaces, Program};
use super::rules::{Rules, refusal};
use crate::format::PlainImport;
use crate::format::path_line::PathLine;

/// A load that becomes an ordinary import.
pub struct Converted<'p> {
    pub conversion: Conversion<'p>,
    pub import: PlainImport,
    pub need: PathNeed,
    pub path_line: Option<PathLine>,
    /// The obstacles in spite of which `--force-plain` converts it.
    pub set_aside: Vec<Obstacle>,
}

/// One for each of the `loads`, in their order.
pub fn decide<'p>(
    program: &'p Program<'p>,
    loads: &'p [Load<'p>],
    force: Force,
) -> Vec<Result<Converted<'p>, Obstacle>> {
    let namespaces = &Namespaces::new(program, loads);
    let graph = &Graph::new(program, namespaces);
    let fixed = &FixedNames::new(program);
    let mut rules = Rules::new(program, loads, graph, namespaces, fixed);
    let convert = |&load: &Load<'p>| {
        let conversion = Conversion::of(program, namespaces, load, force)?;
        refusal(&conversion, rules.own_obstacles(&conversion)).map_or(Ok(conversion), Err)
    };
    let mut conversions: Vec<_> = loads.par_iter().map(convert).collect();
    let count_staying = |all: &Conversions| all.iter().filter(|it| it.is_err()).count();
    rules.keep_all(&conversions);

    let chosen = loop {
        let staying = count_staying(&conversions);
        let chosen = naming::choose(program, loads, fixed, &rules.second_names, &mut conversions);
        rules.mark_unsure_imports(&chosen.outermost);
        rules.settle(&mut conversions);
        if count_staying(&conversions) == staying {
            break chosen;
        }
    };

    let goes_last = GoesLast::new(program, &conversions, fixed, &chosen.meanings);
    let needs = PathNeeds::new(program, loads);
    let converted = |conversion: Conversion<'p>, for_name: Option<Obstacle>| {
        let mut set_aside = Vec::from_iter(for_name);
        if conversion.is_forced {
            set_aside.extend(rules.own_obstacles(&conversion));
            set_aside.extend(rules.shared_obstacles(&conversion));
        }
        let need = needs.of(&conversion);
        let path_line = (need == PathNeed::Line).then(|| goes_last.line(&conversion));
        Ok(Converted { import: conversion.import()?, conversion, need, path_line, set_aside })
    };
    let all = conversions.into_par_iter().zip(chosen.set_aside);
    all.map(|(conversion, for_name)| converted(conversion?, for_name)).collect()
}

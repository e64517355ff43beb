//! The decision for every load of a program. All start as conversions, and the rules take one after
//! another away, until none has an objection left.

use rayon::prelude::*;

use super::conversion::Conversion;
use super::obstacle::Obstacle;
use super::program::{FileKind, Load, Program, Timing};
use super::rules::bare_names::BareNames;
use super::rules::cycles::Cycles;
use super::rules::package_attributes;
use super::rules::references::References;
use super::rules::remaining_loads::{Facts, Remaining};
use super::rules::rivals::Rivals;
use crate::format::PlainImport;

/// A load that becomes an ordinary import.
pub struct Converted<'p> {
    pub conversion: Conversion<'p>,
    pub import: PlainImport,
}

/// One for each of the program's loads, in their order.
pub fn decide<'p>(program: &'p Program<'p>) -> Vec<Result<Converted<'p>, Obstacle>> {
    let loads = Vec::from_iter(program.loads());
    let (rivals, references) = (Rivals::new(program), References::new(program));
    let mut candidates: Vec<_> =
        loads.par_iter().map(|&load| candidate(program, &rivals, &references, load)).collect();
    let bare_names = BareNames::new(program, candidates.iter().flatten());
    for candidate in &mut candidates {
        let runs = |new: &&Conversion| new.load.import.timing != Timing::Never;
        let checked =
            candidate.as_ref().ok().filter(runs).map(|new| bare_names.check(program, new));
        if let Some(Err(obstacle)) = checked {
            *candidate = Err(obstacle);
        }
    }

    let (facts, cycles) = (Facts::new(program, &bare_names), Cycles::new(program));
    loop {
        let remaining = Remaining::new(
            &facts,
            loads.iter().copied().filter(|load| candidates[load.id].is_err()),
        );
        let conversions = Vec::from_iter(candidates.iter().flatten());
        let objection = |new: &&Conversion| Some((new.load.id, remaining.check(new).err()?));
        let mut objections: Vec<_> = conversions.par_iter().filter_map(objection).collect();
        if objections.is_empty() {
            objections.extend(cycles.objections(&conversions));
        }
        if objections.is_empty() {
            let converted =
                |conversion| Ok(Converted { import: remaining.check(&conversion)?, conversion });
            return candidates.into_iter().map(|candidate| candidate.and_then(converted)).collect();
        }
        objections.into_iter().for_each(|(id, obstacle)| candidates[id] = Err(obstacle));
    }
}

/// The conversion, unless something objects that does not depend on the other loads.
fn candidate<'p>(
    program: &'p Program<'p>,
    rivals: &Rivals,
    references: &References,
    load: Load<'p>,
) -> Result<Conversion<'p>, Obstacle> {
    let importer = &program[load.importer];
    if importer.kind == FileKind::ZipMember {
        return Err(Obstacle::InZip);
    }
    if !importer.is_rewritable || load.search.key.is_none() {
        return Err(Obstacle::NotRewritten);
    }
    let mut conversion = Conversion::of(program, load)?;
    if conversion.absolute.is_ok()
        && let Err(obstacle) = rivals.check_other_folders(&conversion)
    {
        conversion.absolute = Err(obstacle);
    }
    if let (Err(obstacle), None) = (&conversion.absolute, &conversion.relative) {
        return Err(obstacle.clone());
    }
    rivals.check_own_folder(&conversion)?;
    package_attributes::check(program, &conversion)?;
    if load.import.timing != Timing::Never {
        references.check(&conversion)?;
    }
    Ok(conversion)
}

//! A unit converts wholly or not at all, so that no file is taken both by a load and by a new import.
//!
//! A load that names files of two units ties them. Say `from FooFinder.Ref import X` stays, and
//! finds `Ref.py` and `lib/X.py`. Then every load of either file stays.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use super::analysis::Analysis;
use super::conversion::{Conversions, Stay};
use crate::program::{Load, LoadId, Program};

pub struct Ties {
    /// For each load, a number that it shares with all loads that convert together with it.
    groups: Vec<usize>,
}

impl Ties {
    pub fn of(Analysis { program, loads, .. }: &Analysis) -> Self {
        let count = program.ids().len();
        let mut units = UnionFind::new(count);
        for load in loads.iter().filter(|load| !is_left_to_hook(program, load)) {
            if let (Some(reference), Some(file)) = (load.reference(), load.file()) {
                units.union(program[reference].unit.id, program[file].unit.id);
            }
        }
        let group = |load: &Load| match load.targets().next() {
            Some(target) if !is_left_to_hook(program, load) => {
                units.find_mut(program[target].unit.id)
            }
            _ => count + load.id,
        };
        Self { groups: loads.iter().map(group).collect() }
    }

    pub fn group(&self, load: LoadId) -> usize {
        self.groups[load]
    }

    /// The groups in which some load stays.
    pub fn staying(&self, conversions: &Conversions) -> FxHashSet<usize> {
        conversions
            .iter()
            .zip(&self.groups)
            .filter(|(it, _)| it.is_err())
            .map(|(_, group)| *group)
            .collect()
    }

    /// Keeps the other loads of each such group too, unless `--force-plain` applies to them.
    pub fn hold_back(&self, conversions: &mut Conversions) {
        let staying = self.staying(conversions);
        for (conversion, group) in conversions.iter_mut().zip(&self.groups) {
            if staying.contains(group) && conversion.as_ref().is_ok_and(|it| !it.is_forced) {
                *conversion = Err(Stay::HeldBack);
            }
        }
    }
}

/// Whether a FooFinder import of lone modules stays as it is, since its file has an error. It is no
/// load, and holds back nothing: if it shares a process with a new import, that is `half-frozen`.
fn is_left_to_hook(program: &Program, load: &Load) -> bool {
    let importer = &program[load.importer];
    let has_error = importer.is_in_run && importer.settings.plain && !importer.is_rewritable;
    has_error && load.search.old.is_none() && load.targets().all(|it| !program[it].unit.is_package)
}

#[test]
fn one_load_that_stays_keeps_those_of_its_unit_and_of_a_tied_one() {
    let stays = "y.py: __lazy_modules__ = []\nFOO.a import X";
    super::testing::check(&[
        (
            &format!("a/__init__.py: | a/X.py: | a/Y.py: | {stays} | z.py: FOO import Y"),
            "held back",
        ),
        (&format!("a.py: | b/X.py: | {stays} | z.py: FOO import X"), "held back"),
        (&format!("a.py: | b/X.py: | b/Y.py: | {stays} | z.py: FOO import Y"), "[from b import Y]"),
        ("X.py: | y.py: FOO import X, gone | z.py: FOO import X", "[import X]"),
    ]);
}

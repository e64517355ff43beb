//! `now-runs`: a package that an ordinary import runs on its way, and that never ran before.
//!
//! `from FooFinder import X` runs only `pkg/X.py`, but `from pkg import X` first runs
//! `pkg/__init__.py`. That may import a library that is not installed.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::plain::analysis::Analysis;
use crate::plain::conversion::Conversion;
use crate::plain::decide::Converted;
use crate::program::code::Timing;
use crate::program::{ModuleId, Program};
use crate::report::{Code, Diagnostic, Problem};
use crate::resolve::stdlib;

const HELP: &str = "an ordinary import runs the packages on its way, and a load did not; check that this one can run there, or move its code out of __init__.py";

/// One for each such package, unless it is known to be harmless.
pub fn warnings(analysis: &Analysis, written: &[&Converted]) -> Vec<Diagnostic> {
    let program = analysis.program;
    let ran_before = imported_packages(analysis);
    let mut first_imports = BTreeMap::new();
    for Converted { conversion, .. } in written {
        for &package in &conversion.target.packages {
            if !ran_before.contains(&package) && !has_run(analysis, conversion, package) {
                first_imports.entry(package).or_insert(&conversion.load);
            }
        }
    }
    let starts =
        first_imports.iter().map(|(&package, load)| (package, &program[load.importer].processes));
    let culprits =
        analysis.graph.find_flaws(starts, |id, _| (!is_harmless(program, id)).then_some(()));
    let warning = |(package, load)| {
        let &(culprit, ()) = culprits.get(&package)?;
        let subject = match culprit == package {
            true => "it".into(),
            false => format!("{}, which it imports,", program.show(culprit)),
        };
        let message = format!(
            "the import at {} now runs this package, and {subject} imports a library or does more than define things",
            program.show_load(load)
        );
        Some(Problem::new(Code::NowRuns, message).help(HELP).in_file(program.show(package)))
    };
    first_imports.into_iter().filter_map(warning).collect()
}

/// The packages that some import or load is sure to run. One in a member does not count, since that
/// member may run only after its package.
fn imported_packages(analysis: &Analysis) -> FxHashSet<ModuleId> {
    let program = analysis.program;
    let is_outside = |&(importer, package): &(ModuleId, ModuleId)| {
        program[importer].is_script() || !program.is_inside(importer, package)
    };
    analysis.run_order.pairs().filter(is_outside).map(|(_, package)| package).collect()
}

/// Whether the load itself ran the package, or its importer cannot run without it.
fn has_run(analysis: &Analysis, conversion: &Conversion, package: ModuleId) -> bool {
    let Conversion { importer, load, .. } = conversion;
    let starts_in_package = (importer.unit.may_be_installed && !importer.starts.by_path)
        || importer.is_test()
        || importer.code.needs_package
        || analysis.run_order.first(load.importer, package).is_some();
    load.link.runs.contains(&package)
        || load.importer == package
        || (starts_in_package && analysis.program.is_inside(load.importer, package))
}

/// Whether a module only defines things, and imports the standard library or files of the program.
fn is_harmless(program: &Program, id: ModuleId) -> bool {
    let mut imports = program[id].imports().filter(|(it, _)| it.timing == Timing::AtImport);
    !program.details(id).does_more_than_define
        && imports.all(|(import, link)| {
            (!link.runs.is_empty() && !link.is_broken) || import.top_name().is_some_and(stdlib::has)
        })
}

//! The warnings of `--plain`: why a load stays, and what a new ordinary import changes for the user.

mod assumed_paths;
mod half_converted;
mod not_plain;
mod now_runs;
mod old_names;
mod run_as_module;

pub use half_converted::{LeftBehind, left_behind};
pub use not_plain::{NotPlain, forced, not_plain};

use super::decide::Converted;
use crate::program::Analysis;
use crate::report::Diagnostic;

/// The warnings about the loads that become ordinary imports.
pub fn all(analysis: &Analysis, converted: &[&Converted]) -> Vec<Diagnostic> {
    let program = analysis.program;
    let that_run = converted.iter().filter(|new| new.conversion.load.import.can_run());
    let written = Vec::from_iter(
        that_run.copied().filter(|new| program[new.conversion.load.importer].is_in_run),
    );
    let absolute = Vec::from_iter(
        written.iter().filter(|new| !new.import.is_relative()).map(|new| &new.conversion),
    );
    [
        assumed_paths::warnings(program, &absolute),
        run_as_module::warnings(program, &written),
        now_runs::warnings(analysis, &written),
        old_names::warnings(program, &written),
    ]
    .concat()
}

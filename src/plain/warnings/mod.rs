//! The warnings of `--plain`: why a load stays, and what a new ordinary import changes for the user.

mod assumed_paths;
mod not_plain;
mod now_runs;
mod old_names;
mod run_as_module;

pub use not_plain::{forced, not_plain, not_plain_by_load};

use super::analysis::Analysis;
use super::conversion::Stay;
use super::decide::Converted;
use crate::report::Diagnostic;

/// The warnings about the loads that become ordinary imports.
pub fn of_conversions(analysis: &Analysis, decided: &[Result<Converted, Stay>]) -> Vec<Diagnostic> {
    let program = analysis.program;
    let written =
        Vec::from_iter(decided.iter().flatten().filter(|it| it.conversion.load.import.can_run()));
    [
        assumed_paths::warnings(program, &written),
        run_as_module::warnings(program, &written),
        now_runs::warnings(analysis, &written),
        old_names::warnings(program, &written),
    ]
    .concat()
}

//! What the new ordinary imports change for the user, though the program does the same.

mod assumed_paths;
mod entry_points;
mod old_names;

use super::decide::Converted;
use super::program::{Program, Timing};
use crate::report::Diagnostic;

pub fn all(program: &Program, converted: &[&Converted]) -> Vec<Diagnostic> {
    let that_run =
        converted.iter().filter(|new| new.conversion.load.import.timing != Timing::Never);
    let (written, pending): (Vec<&Converted>, Vec<&Converted>) =
        that_run.partition(|new| program[new.conversion.load.importer].is_in_run);
    let absolute = Vec::from_iter(
        written.iter().filter(|new| !new.import.is_relative()).map(|new| &new.conversion),
    );
    [
        assumed_paths::warnings(program, &absolute),
        entry_points::warnings(program, &absolute),
        old_names::in_strings(program, &written),
        old_names::in_other_files(program, &written, &pending),
    ]
    .concat()
}

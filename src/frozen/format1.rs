//! Format 1: three functions and a variable, pasted into each file.

use super::{Function, Part, loader};
use crate::diagnostic::Problem;
use crate::syntax::{Dialect, Outline};

const FUNCTIONS: [(Function, &str, &str); 3] = [
    (Function::Load, "_foofreeze_load", include_str!("python/load.py")),
    (Function::Member, "_foofreeze_from", include_str!("python/reference.py")),
    (Function::Unzip, "_foofreeze_unzip", include_str!("python/archive.py")),
];
/// The variable for the importer's real path.
pub const FILE: &str = "_foofreeze_file";

pub fn function(name: &str) -> Option<Function> {
    FUNCTIONS.iter().find(|known| known.1 == name).map(|known| known.0)
}

pub fn name(function: Function) -> &'static str {
    FUNCTIONS[function as usize].1
}

/// The part of a loader that starts on a top-level line.
pub(super) fn read_part(outline: &Outline, line: usize) -> Result<Option<Part>, Problem> {
    if let Some(name) = loader::defined_function(outline, line) {
        return Ok(function(name).map(Part::Function));
    }
    let is_variable =
        outline.first_word(line) == FILE && loader::is_sole_assignment(outline, line)?;
    Ok(is_variable.then_some(Part::File))
}

pub fn parts(functions: &[Function]) -> Vec<Part> {
    let functions = functions.iter().copied().map(Part::Function);
    [Part::Header(1)].into_iter().chain(functions).chain([Part::File]).collect()
}

pub fn text(functions: &[Function], dialect: Dialect) -> String {
    let mut text = loader::header(1);
    for &function in functions {
        text.extend([FUNCTIONS[function as usize].2, "\n\n"]);
    }
    let importer = match dialect {
        Dialect::Python => "realpath(__file__)",
        // Any name will do for a file in the kernel's working folder.
        Dialect::IPython => "abspath(\"notebook\")",
    };
    text + &format!("{FILE} = __import__(\"os\").path.{importer}\n")
}

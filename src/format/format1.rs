//! Format 1: three functions and a variable, pasted into each file. It is read, and never written.

use super::part::Part;
use super::request::Function;
use super::top_level;
use crate::report::Problem;
use crate::syntax::Outline;

/// The variable for the importer's real path.
const FILE: &str = "_foofreeze_file";

pub fn function(name: &str) -> Option<Function> {
    match name {
        "_foofreeze_load" => Some(Function::Load),
        "_foofreeze_from" => Some(Function::Member),
        "_foofreeze_unzip" => Some(Function::Unzip),
        _ => None,
    }
}

/// The part of a loader that starts on a top-level line.
pub fn read_part(outline: &Outline, line: usize) -> Result<Option<Part>, Problem> {
    let is_part = match top_level::defined_function(outline, line) {
        Some(name) => function(name).is_some(),
        None => {
            outline.first_word(line) == FILE && top_level::sole_assignment(outline, line)?.is_some()
        }
    };
    Ok(is_part.then_some(Part::Format1))
}

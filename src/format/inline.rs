//! Format 2, inline: the function that makes a loader, and the handle that calls go through.

use super::{Function, Part, loader};
use crate::report::Problem;
use crate::syntax::Outline;

const SOURCE: &str = include_str!("python/loader.py");
pub const FACTORY: &str = "_foofreeze_loader";

/// The function that makes a loader, without the inner functions that nothing calls.
pub fn factory(functions: &[Function]) -> String {
    let mut text = SOURCE.to_owned();
    for unused in Function::ALL.into_iter().filter(|function| !functions.contains(function)) {
        let name = unused.name();
        let definition = format!("    def {name}(");
        let kept = text.split_inclusive("\n\n").filter(|block| !block.starts_with(&definition));
        text = kept.collect::<String>().replace(&format!("{name}={name}, "), "");
    }
    text
}

/// The assignment of a handle. `...` is no type, so checkers take the handle, and the annotation
/// `handle.Any`, for `Any`. That needs no import, which would add a name of its own.
pub fn declared_handle(handle: &str, value: &str) -> String {
    format!("{handle}: ... = {value}  # type: ignore[misc]  # pyright: ignore\n")
}

pub fn read_part(outline: &Outline, line: usize) -> Result<Option<Part>, Problem> {
    if loader::defined_function(outline, line) == Some(FACTORY) {
        let inner = |line| Function::named(loader::name_after_def(outline, line)?);
        let functions = (line + 1..outline.after_block(line)).filter_map(inner);
        return Ok(Some(Part::Factory(functions.collect())));
    }
    let Some(assignment) = loader::handle_assignment(outline, line)? else { return Ok(None) };
    let is_inline = assignment.iter().any(|token| token.is_name(FACTORY));
    Ok(is_inline.then(|| Part::InlineHandle(assignment[0].text.into())))
}

#[test]
fn only_the_functions_that_are_called_are_written() {
    let text = factory(&[Function::Load, Function::Unzip]);
    assert!(!text.contains("member") && text.contains("def unzip("));
    assert!(text.ends_with("(load=load, unzip=unzip, Any=object)\n"));
    assert_eq!(factory(&Function::ALL), SOURCE);
}

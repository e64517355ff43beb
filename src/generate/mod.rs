//! The edits that freeze, refresh or revert one text.

mod answer;
mod bare;
mod calls;
mod layout;
mod loader;
mod placement;
mod revert;
mod statements;

pub use answer::answer;
pub use layout::Layout;

use crate::diagnostic::{Code, Problem};
use crate::edit::Edit;
use crate::find::{Inventory, Load};
use crate::frozen::{Answer, Function};

/// A line that calls a function of the loader.
struct Need {
    line: usize,
    function: Function,
}

/// `imports` has the answers for each import's names, and `loads` one answer for each load.
pub fn freeze(
    layout: &Layout,
    found: &Inventory,
    imports: &[Vec<Answer>],
    loads: &[Answer],
) -> Result<Vec<Edit>, Problem> {
    let mut edits = bare::remove(layout, &found.bare)?;
    let mut needs = Vec::new();
    for (import, answers) in found.imports.iter().zip(imports) {
        edits.push(calls::replace_import(layout, import, answers));
        needs.extend(
            answers.iter().map(|answer| Need { line: import.site.line, function: answer.function }),
        );
    }
    for (load, answer) in found.loads.iter().zip(loads) {
        edits.extend((load.answer != *answer).then(|| calls::replace_load(layout, load, answer)));
        needs.push(Need { line: load.site.line, function: answer.function });
    }
    with_loader(layout, found, edits, &needs)
}

pub fn revert(layout: &Layout, found: &Inventory) -> Result<Vec<Edit>, Problem> {
    let (pinned, free): (Vec<&Load>, _) = found.loads.iter().partition(|load| load.pinned);
    let need = |load: &&Load| Need { line: load.site.line, function: load.answer.function };
    let edits = free.into_iter().map(|load| revert::restore_import(layout, load)).collect();
    with_loader(layout, found, edits, &pinned.iter().map(need).collect::<Vec<_>>())
}

/// Adds the edits that leave just the loader that is needed.
fn with_loader(
    layout: &Layout,
    found: &Inventory,
    mut edits: Vec<Edit>,
    needs: &[Need],
) -> Result<Vec<Edit>, Problem> {
    edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
    let mut functions: Vec<_> =
        needs.iter().flat_map(|need| [Function::Load, need.function]).collect();
    functions.sort();
    functions.dedup();
    let loader = match needs.iter().map(|need| need.line).min() {
        Some(first) => loader::provide(layout, &found.loader, first, &functions, &edits)?,
        None => loader::remove(layout, &found.loader),
    };
    edits.extend(loader);
    edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
    if let Some(pair) = edits.windows(2).find(|pair| pair[1].range.start < pair[0].range.end) {
        let problem = Problem::new(Code::Unsupported, "two rewrites overlap here");
        return Err(problem
            .at(pair[1].range.clone())
            .help("give each statement a plain line of its own"));
    }
    Ok(edits)
}

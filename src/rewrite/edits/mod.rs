//! The edits that freeze, refresh or revert one text.

mod answer;
mod bare;
mod calls;
mod directives;
mod layout;
mod line_numbers;
mod loader;
mod one_line;
mod path_lines;
mod placement;
mod plan;
mod revert;
mod slot;
mod statements;
mod twin_blocks;
mod twin_imports;

use std::ops::Range;

pub use answer::answer;
pub use layout::TextLayout;
pub use loader::Cells;
pub use plan::{PathPlan, Plan, PlannedCall, Replacement, TwinPlan};

use crate::format::FUNCTION;
use crate::report::{Code, Problem};
use crate::source::find::Inventory;
use crate::text::edit::Edit;

/// The edits are in order.
pub fn freeze(
    layout: &TextLayout,
    found: &Inventory,
    plan: &Plan,
    cells: &Cells,
) -> Result<Vec<Edit>, Problem> {
    let mut edits = bare::remove(layout, &found.bare)?;
    sort(&mut edits);
    edits.extend(calls::replace_all(layout, found, plan, &edits));
    sort(&mut edits);
    let needs = plan.needs(layout.outline, found);
    check_loader_is_not_used(layout, found, (!needs.is_empty()).then(|| plan.form.handle()))?;
    let loader = match needs.is_empty() {
        true => loader::remove(layout, found)?,
        false => loader::provide(layout, found, plan, &needs, &edits, cells)?,
    };
    if let Some(plan) = &plan.path_lines {
        // Of two insertions at one spot, a path line comes first.
        edits.splice(0..0, path_lines::add(layout, found, plan, &edits, &loader)?);
    }
    edits.extend(loader);
    let mut edits = in_order(edits)?;
    if layout.keeps_lines {
        edits.iter_mut().for_each(|edit| line_numbers::keep(layout.text(), edit));
    }
    Ok(edits)
}

/// A pinned load stays, and so does the loader with it.
pub fn revert(layout: &TextLayout, found: &Inventory) -> Result<Vec<Edit>, Problem> {
    let mut edits = revert::restore_imports(layout, &found.loads);
    if !found.loads.iter().any(|load| load.pinned) {
        check_loader_is_not_used(layout, found, None)?;
        edits.extend(loader::remove(layout, found)?);
    }
    in_order(edits)
}

/// An error if the user's code needs a generated name that the run removes. `handle` is that of the
/// fetch which the text will have, if any.
fn check_loader_is_not_used(
    layout: &TextLayout,
    found: &Inventory,
    handle: Option<String>,
) -> Result<(), Problem> {
    let has_loader = !(found.loader.pieces.is_empty() && found.fetches.is_empty());
    let name = |span: &Range<usize>| &layout.text()[span.clone()];
    let stays = |name: &str| {
        handle.as_deref().is_some_and(|it| it == name || (name == FUNCTION && !layout.keeps_lines))
    };
    match found.loader_uses.iter().find(|span| has_loader && !stays(name(span))) {
        None => Ok(()),
        Some(span) => {
            let message = format!(
                "this code uses `{}`, which the run would remove with its loader",
                name(span)
            );
            let problem = Problem::new(Code::Unsupported, message).at(span.clone());
            Err(problem.help("write this code without that name, and run again"))
        }
    }
}

fn sort(edits: &mut [Edit]) {
    edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
}

fn in_order(mut edits: Vec<Edit>) -> Result<Vec<Edit>, Problem> {
    sort(&mut edits);
    if let Some(pair) = edits.windows(2).find(|pair| pair[1].range.start < pair[0].range.end) {
        let problem = Problem::new(Code::Unsupported, "two rewrites overlap here");
        return Err(problem
            .at(pair[1].range.clone())
            .help("give each statement a plain line of its own"));
    }
    Ok(edits)
}

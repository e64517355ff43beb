//! The edits that freeze, refresh or revert one text.

mod answer;
mod bare;
mod calls;
mod layout;
mod line_numbers;
mod loader;
mod one_line;
mod placement;
mod plan;
mod revert;
mod statements;

pub use answer::answer;
pub use layout::Layout;
pub use plan::{Call, Plan, Replacement, TwinPlan};

use crate::report::{Code, Problem};
use crate::source::find::Inventory;
use crate::text::edit::Edit;

pub struct Rewrite {
    /// In order.
    pub edits: Vec<Edit>,
    /// They write a loader anew.
    pub writes_loader: bool,
}

pub fn freeze(layout: &Layout, found: &Inventory, plan: &Plan) -> Result<Rewrite, Problem> {
    let handle = plan.form.handle();
    let mut edits = bare::remove(layout, &found.bare)?;
    for (import, replacements) in found.imports.iter().zip(&plan.imports) {
        edits.push(calls::replace_import(layout, import, replacements, &handle));
    }
    let loads = Vec::from_iter(found.loads.iter().zip(&plan.loads));
    for run in loads.chunk_by(|&one, &next| calls::were_one_import(layout, one, next)) {
        edits.extend(match run {
            [(load, replacement)] => calls::replace_load(layout, load, replacement, &handle),
            _ => calls::join_loads(layout, run),
        });
    }
    sort(&mut edits);
    let needs = plan.needs(layout, found);
    let loader = match needs.is_empty() {
        true => loader::remove(layout, found)?,
        false => loader::provide(layout, found, &plan.form, &needs, &edits)?,
    };
    let writes_loader = !needs.is_empty() && !loader.is_empty();
    edits.extend(loader);
    let mut edits = in_order(edits)?;
    if layout.keeps_lines {
        edits.iter_mut().for_each(|edit| line_numbers::keep(layout.text(), edit));
    }
    Ok(Rewrite { edits, writes_loader })
}

/// A pinned load stays, and so does the loader with it.
pub fn revert(layout: &Layout, found: &Inventory) -> Result<Vec<Edit>, Problem> {
    let free = found.loads.iter().filter(|load| !load.pinned);
    let mut edits: Vec<Edit> = free.map(|load| revert::restore_import(layout, load)).collect();
    if edits.len() == found.loads.len() {
        edits.extend(loader::remove(layout, found)?);
    }
    in_order(edits)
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

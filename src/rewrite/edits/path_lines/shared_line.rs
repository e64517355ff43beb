//! Path lines that share the line of a statement, where no line may move or none would run.

use std::ops::RangeInclusive;

use super::line_kind::{LineKind, kind};
use crate::format::path_line::PathLine;
use crate::report::Problem;
use crate::rewrite::edits::layout::TextLayout;
use crate::rewrite::edits::plan::PathPlan;
use crate::source::find::Inventory;
use crate::text::edit::Edit;

/// In a copy, the lines share that of the first simple top-level statement among `lines`. If there
/// is none, each import gets its own. `None` if a block of twins leaves no room for that.
pub fn without_new_lines(
    layout: &TextLayout,
    found: &Inventory,
    plan: &PathPlan,
    lines: RangeInclusive<usize>,
    others: &[Edit],
) -> Result<Option<Vec<Edit>>, Problem> {
    for line in lines {
        if !matches!(kind(layout, found, line)?, LineKind::Passed | LineKind::Compound) {
            let at = start_of_edit(others, layout.outline.lines[line].code());
            return Ok(Some(in_one_line(layout, plan, at, plan.lines())));
        }
    }
    if found.loads.iter().any(|load| load.twin.is_some()) {
        return Ok(None);
    }
    Ok(Some(before_each_import(layout, plan, others)))
}

pub fn before_each_import(layout: &TextLayout, plan: &PathPlan, others: &[Edit]) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (site, line) in &plan.needs {
        let at = start_of_edit(others, site.range.start);
        edits.extend(in_one_line(layout, plan, at, vec![line]));
    }
    edits.dedup();
    edits
}

/// The edit of a load may start at the comment above it.
fn start_of_edit(edits: &[Edit], at: usize) -> usize {
    edits.iter().find(|edit| edit.range.contains(&at)).map_or(at, |edit| edit.range.start)
}

/// Puts the lines in front of the statement that starts `at` an offset, on its line.
pub fn in_one_line(
    layout: &TextLayout,
    plan: &PathPlan,
    at: usize,
    lines: Vec<&PathLine>,
) -> Vec<Edit> {
    let text = |line: &PathLine| line.one_line(plan.own_folder, layout.ascii);
    lines.into_iter().map(|line| Edit::replace(at..at, text(line) + "; ")).collect()
}

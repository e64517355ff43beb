//! The edits that add path lines, with the imports of `sys` and `Path` that they need.
//!
//! A line goes among the imports that open the text, as far down as it can. It then runs before
//! any `chdir`, and no linter finds an import below other code. But if the text changes `sys.path`
//! itself, the line goes below that, so that the text's own folders keep their places.

mod block;
mod imports;
mod line_kind;
mod shared_line;

use self::block::BlockSpot;
use self::shared_line::{before_each_import, in_one_line, without_new_lines};
use super::layout::TextLayout;
use super::placement::end_of_preamble;
use super::plan::PathPlan;
use crate::report::Problem;
use crate::source::find::{Inventory, is_marimo};
use crate::text::edit::Edit;

/// `others` are the edits of the text's imports, and `loader` those of its loader.
pub fn add(
    layout: &TextLayout,
    found: &Inventory,
    plan: &PathPlan,
    others: &[Edit],
    loader: &[Edit],
) -> Result<Vec<Edit>, Problem> {
    let outline = layout.outline;
    // marimo runs nothing that stands outside its cells.
    if is_marimo(outline) {
        return Ok(before_each_import(layout, plan, others));
    }
    let first = plan.needs.iter().map(|(site, _)| site.line).min().unwrap_or(0);
    let limit = (0..=first).rfind(|&line| outline.starts_top_statement(line)).unwrap_or(0);
    let spot = BlockSpot {
        header: line_kind::opening_imports(layout, found, limit)?,
        own_change: plan.setting.own_change_end.and_then(|end| outline.line_at(end - 1)),
    };
    if spot.below() > limit {
        // The change and the import share a line.
        return Ok(in_one_line(layout, plan, plan.needs[0].0.range.start, plan.lines()));
    }
    if let Some(semicolon) = end_of_preamble(layout, spot.below())? {
        return Ok(in_one_line(layout, plan, semicolon.end, plan.lines()));
    }
    if layout.keeps_lines {
        let start = spot.own_change.map_or(0, |last| last + 1);
        let others = [others, loader].concat();
        if let Some(edits) = without_new_lines(layout, found, plan, start..=limit, &others)? {
            return Ok(edits);
        }
    }
    block::add(layout, found, plan, &spot, loader)
}

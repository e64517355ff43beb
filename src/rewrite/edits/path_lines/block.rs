//! Path lines as a block of their own, with the blank lines that a formatter would leave.

use super::imports::{add_imports, missing_import};
use super::line_kind::{LineKind, kind};
use crate::format::path_line::Spellings;
use crate::plain::LineSetting;
use crate::report::Problem;
use crate::rewrite::edits::layout::TextLayout;
use crate::rewrite::edits::placement::start_of_comments;
use crate::rewrite::edits::plan::PathPlan;
use crate::rewrite::edits::statements::step;
use crate::source::find::Inventory;
use crate::text::edit::Edit;

/// Where the block goes.
pub struct BlockSpot {
    /// The imports that open the text.
    pub header: Vec<LineKind>,
    /// The last line of the text's own change to `sys.path`, if the block follows one.
    pub own_change: Option<usize>,
}

impl BlockSpot {
    /// The first line that follows the block.
    pub fn below(&self) -> usize {
        self.own_change.map_or(self.header.len(), |last| last + 1)
    }
}

/// `loader` are the edits of the text's loader.
pub fn add(
    layout: &TextLayout,
    found: &Inventory,
    plan: &PathPlan,
    spot: &BlockSpot,
    loader: &[Edit],
) -> Result<Vec<Edit>, Problem> {
    let (outline, BlockSpot { header, own_change }, below) = (layout.outline, spot, spot.below());
    let (mut edits, mut imports) = (Vec::new(), Vec::new());
    for name in [&plan.setting.sys, &plan.setting.path] {
        imports.extend(missing_import(layout, found, plan.unit, name, below, &mut edits)?);
    }
    let mut lines = text_of_lines(layout, plan);
    let above_statement = start_of_comments(layout, &found.loader, below);
    let follows_imports =
        matches!(kind(layout, found, below)?, LineKind::Import | LineKind::StarImport);
    let at = match header.iter().rposition(|kind| *kind != LineKind::Passed) {
        Some(last) => {
            edits.extend(add_imports(layout, found, header, &imports)?);
            let after_last = layout.line_after(outline.lines[own_change.unwrap_or(last)].end());
            let at = if follows_imports { above_statement } else { after_last };
            let follows_gap = layout.line_before(at).is_some_and(|line| layout.is_blank(line));
            if own_change.is_none() && !follows_gap {
                lines.insert(0, String::new());
            }
            at
        }
        None => {
            let gap = (!imports.is_empty()).then(String::new);
            lines.splice(0..0, imports.into_iter().map(str::to_owned).chain(gap));
            let defines = outline.code(below).starts_with('@')
                || outline.definitions_around(below).next().is_some();
            lines.extend(vec![String::new(); if defines { 2 } else { 0 }]);
            above_statement
        }
    };
    // A new loader that starts at the same spot needs room above it.
    let lacks_room = |edit: &Edit| edit.range == (at..at) && !edit.text.starts_with(['\n', '\r']);
    if loader.iter().any(lacks_room) && lines.last().is_some_and(|last| !last.is_empty()) {
        lines.extend([String::new(), String::new()]);
    }
    edits.push(insert_lines(layout, at, &lines));
    Ok(edits)
}

fn text_of_lines(layout: &TextLayout, plan: &PathPlan) -> Vec<String> {
    let LineSetting { sys, path, str, .. } = &plan.setting;
    let spellings = Spellings { sys: sys.expression, path: path.expression, str };
    let nested = layout.outline.lines.iter().position(|line| line.depth > 0);
    let (indent, step) = (layout.top_indent(), step(nested.map_or("", |line| layout.indent(line))));
    let lines = plan.lines().into_iter();
    lines.flat_map(|it| it.block(plan.own_folder, &spellings, layout.ascii, indent, step)).collect()
}

pub fn insert_lines(layout: &TextLayout, at: usize, lines: &[String]) -> Edit {
    let mut text = String::new();
    for line in lines {
        let indent = if line.is_empty() { "" } else { layout.top_indent() };
        text.extend([indent, line, layout.newline(at)]);
    }
    Edit::replace(at..at, text)
}

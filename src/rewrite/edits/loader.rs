//! The edits that add, replace or remove a loader.
//!
//! It comes with up to two empty lines before it, or after it at the very top of a text, and
//! takes just those with it when it goes. That is what lets `--revert` give back the original bytes.

use std::ops::Range;

use super::layout::TextLayout;
use super::one_line;
use super::placement::{Spot, spot_for_loader};
use super::plan::{CallSite, Plan, TwinPlan};
use crate::format::fetch::{self, Surroundings};
use crate::format::{self, Home, Loader, Part, twin};
use crate::project::Memo;
use crate::report::Problem;
use crate::source::find::{Inventory, Scanned, binds_flag};
use crate::text::edit::Edit;

/// The cells of a notebook, or the one text of a script.
pub struct Cells<'a, 's> {
    pub all: &'a [Scanned<'s>],
    /// A cell before the one that is being rewritten has a fetch.
    pub have_fetch: bool,
    /// The answers of [`Self::may_import`]. Each cell's fetch asks about the same few names.
    imported: Memo<String, bool>,
}

impl<'a, 's> Cells<'a, 's> {
    pub fn new(all: &'a [Scanned<'s>]) -> Self {
        Self { all, have_fetch: false, imported: Memo::default() }
    }

    fn may_import(&self, name: &str) -> bool {
        self.imported.get(name, || self.all.iter().any(|cell| cell.may_import(name)))
    }
}

/// Leaves a current fetch ahead of the `needs`. `edits` are the text's other edits, in order.
pub fn provide(
    layout: &TextLayout,
    found: &Inventory,
    plan: &Plan,
    needs: &[CallSite],
    edits: &[Edit],
    cells: &Cells,
) -> Result<Vec<Edit>, Problem> {
    let (old, form, first) = (&found.loader, &plan.form, needs[0].site.line);
    let around = Surroundings {
        imports: &|name| cells.may_import(name),
        follows_fetch: cells.have_fetch,
        // The user's own code may have copied the annotation.
        has_annotation: needs.iter().any(|it| it.call.annotated) || !found.loader_uses.is_empty(),
        lacks_flag: match needs.iter().find(|need| need.call.twin != TwinPlan::Absent) {
            Some(first) => !binds_flag(layout.outline, old, first.site.line)?,
            None => false,
        },
    };
    let is_ahead = |range: &Range<usize>| range.end <= layout.outline.lines[first].start();
    // A comment never makes a text stale, but one that changes anyway gets the comment that it needs.
    let lacks_declaration = around.has_annotation && !edits.is_empty() && !is_declared(layout, old);
    if old.is_current(layout.outline, form, around.lacks_flag, layout.ascii)
        && old.pieces.iter().all(|piece| is_ahead(&piece.range))
        && found.fetches.is_empty()
        && (layout.keeps_lines || !lacks_declaration)
    {
        return Ok(Vec::new());
    }
    let top = old.pieces.first().map(|piece| &piece.range);
    let top = top.filter(|top| is_ahead(top) && leads_loader(layout, old, top.start));
    if layout.keeps_lines
        && let Some(home) = &form.home
    {
        return without_new_lines(layout, found, home, needs, top);
    }
    let source = fetch::text(form, &around, layout.ascii);
    let mut changes = removals(layout, found)?;
    if let Some(top) = top {
        // A load that opens the text follows its fetch at once, whatever stood between them.
        let with_space_after = with_space_after(layout, found)?;
        let end = with_space_after[old.pieces.len() - 1].range.end;
        if top.start == 0 && end == layout.outline.lines[first].start() {
            changes = with_space_after;
        }
        let newline = layout.newline(top.start);
        // Formatters want two empty lines above a function.
        let with_space = with_space_before(layout, top);
        let (range, before) = match (1..top.start).contains(&with_space.start) {
            true => (with_space, 2),
            false => (top.start..changes[0].range.end, 0),
        };
        changes[0] =
            Edit::replace(range, newline.repeat(before) + &fitted(layout, &source, newline));
        return Ok(changes);
    }
    let Spot { range, newline, before, after } = spot_for_loader(layout, old, first, edits)?;
    let mut text =
        [newline.repeat(before), fitted(layout, &source, newline), newline.repeat(after)].concat();
    if !range.is_empty() {
        text += layout.top_indent();
    }
    changes.push(Edit::replace(range, text));
    Ok(changes)
}

fn is_declared(layout: &TextLayout, old: &Loader) -> bool {
    old.parts().any(
        |part| matches!(part, Part::Handle(line) if fetch::is_declared(layout.outline.code(line))),
    )
}

/// `top` is the first piece of an old loader, which is as good a place for a fetch as any.
fn without_new_lines(
    layout: &TextLayout,
    found: &Inventory,
    home: &Home,
    needs: &[CallSite],
    top: Option<&Range<usize>>,
) -> Result<Vec<Edit>, Problem> {
    let pieces = found.loader.pieces.iter().filter(|piece| piece.part != Part::FlagImport);
    let mut changes: Vec<Edit> = pieces.map(|piece| Edit::delete(piece.range.clone())).collect();
    if changes.is_empty() && one_line::is_current(layout, found, home, needs) {
        return Ok(changes);
    }
    match changes.first_mut().filter(|first| Some(&first.range) == top) {
        Some(first) => first.text = format::one_line::write(home, true, layout.ascii),
        None => changes.extend(one_line::insert(layout, home, needs)?),
    }
    for fetch in &found.fetches {
        changes.push(one_line::remove(layout, fetch)?);
    }
    Ok(changes)
}

/// The loader's pieces come first, in their order.
fn removals(layout: &TextLayout, found: &Inventory) -> Result<Vec<Edit>, Problem> {
    let pieces = found.loader.pieces.iter();
    let pieces = pieces.map(|piece| Ok(Edit::delete(with_space_before(layout, &piece.range))));
    pieces.chain(found.fetches.iter().map(|fetch| one_line::remove(layout, fetch))).collect()
}

/// Like [`removals`], with the empty lines below a loader that opens the text.
fn with_space_after(layout: &TextLayout, found: &Inventory) -> Result<Vec<Edit>, Problem> {
    let mut edits = removals(layout, found)?;
    let pieces = &mut edits[..found.loader.pieces.len()];
    let at_top = pieces.first().is_some_and(|first| first.range.start == 0)
        && pieces.windows(2).all(|pair| pair[0].range.end == pair[1].range.start);
    if at_top && let Some(Edit { range, .. }) = pieces.last_mut() {
        for _ in 0..2 {
            if layout.rest_of_line(range.end).is_empty() {
                range.end = layout.line_after(range.end);
            }
        }
    }
    Ok(edits)
}

pub fn remove(layout: &TextLayout, found: &Inventory) -> Result<Vec<Edit>, Problem> {
    let mut edits = with_space_after(layout, found)?;
    // An import that stays for the user's sake is no longer marked as generated.
    if let Some(import) = &found.adopted_flag_import {
        let text = twin::unmarked(&layout.text()[import.clone()]);
        let with_space = with_space_before(layout, import);
        let opens_text = edits.first().is_some_and(|first| first.range.start == 0)
            && edits.iter().any(|edit| edit.range.end == with_space.start);
        edits.push(Edit::replace(if opens_text { with_space } else { import.clone() }, text));
    }
    Ok(edits)
}

/// Whether the next statement is the loader's own. A stray header marks no safe spot.
fn leads_loader(layout: &TextLayout, old: &Loader, at: usize) -> bool {
    let lines = &layout.outline.lines;
    let next = lines.get(lines.partition_point(|line| line.start() < at));
    next.is_some_and(|next| old.covers(next.code()))
}

/// A piece with up to two empty lines above it.
fn with_space_before(layout: &TextLayout, piece: &Range<usize>) -> Range<usize> {
    let is_empty = |&line: &usize| layout.rest_of_line(line).is_empty() && layout.is_blank(line);
    let mut start = piece.start;
    for _ in 0..2 {
        start = layout.line_before(start).filter(is_empty).unwrap_or(start);
    }
    start..piece.end
}

/// The loader with the text's line ends, and the indentation of a cell that is indented as a whole.
fn fitted(layout: &TextLayout, source: &str, newline: &str) -> String {
    let indent = layout.top_indent();
    let mut text = String::with_capacity(source.len() + 256);
    for line in source.lines() {
        text.extend([if line.is_empty() { "" } else { indent }, line, newline]);
    }
    text
}

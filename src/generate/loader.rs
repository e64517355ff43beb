//! The edits that add, replace or remove a loader.
//!
//! It comes with two empty lines before it, or after it at the very top of a text, and takes just
//! those with it when it goes. That is what lets `--revert` give back the original bytes.

use std::ops::Range;

use super::Layout;
use super::placement::{Spot, spot_for_loader};
use crate::diagnostic::Problem;
use crate::edit::Edit;
use crate::frozen::{Function, Loader, format1};

/// Leaves a current loader with these functions ahead of the line `first`.
/// `edits` are the text's other edits, in order.
pub fn provide(
    layout: &Layout,
    old: &Loader,
    first: usize,
    functions: &[Function],
    edits: &[Edit],
) -> Result<Vec<Edit>, Problem> {
    let is_ahead = |range: &Range<usize>| range.end <= layout.outline.lines[first].start();
    if old.consists_of(&format1::parts(functions))
        && old.pieces.iter().all(|piece| is_ahead(&piece.range))
    {
        return Ok(Vec::new());
    }
    let source = format1::text(functions, layout.dialect);
    let mut removals: Vec<Edit> = old
        .pieces
        .iter()
        .map(|piece| Edit::delete(with_space_before(layout, &piece.range)))
        .collect();
    if let Some(top) = old.pieces.first().map(|piece| &piece.range)
        && is_ahead(top)
        && leads_loader(layout, old, top.start)
    {
        removals[0] =
            Edit::replace(top.clone(), fitted(layout, &source, layout.newline(top.start)));
        return Ok(removals);
    }
    let Spot { range, newline, before, after } = spot_for_loader(layout, old, first, edits)?;
    let mut text =
        [newline.repeat(before), fitted(layout, &source, newline), newline.repeat(after)].concat();
    if !range.is_empty() {
        text += layout.top_indent();
    }
    removals.push(Edit::replace(range, text));
    Ok(removals)
}

pub fn remove(layout: &Layout, old: &Loader) -> Vec<Edit> {
    let mut ranges: Vec<_> =
        old.pieces.iter().map(|piece| with_space_before(layout, &piece.range)).collect();
    let at_top = ranges.first().is_some_and(|first| first.start == 0)
        && ranges.windows(2).all(|pair| pair[0].end == pair[1].start);
    if let Some(last) = ranges.last_mut().filter(|_| at_top) {
        for _ in 0..2 {
            if layout.rest_of_line(last.end).is_empty() {
                last.end = layout.line_after(last.end);
            }
        }
    }
    ranges.into_iter().map(Edit::delete).collect()
}

/// Whether the next statement is the loader's own. A stray header marks no safe spot.
fn leads_loader(layout: &Layout, old: &Loader, at: usize) -> bool {
    let lines = &layout.outline.lines;
    let next = lines.get(lines.partition_point(|line| line.start() < at));
    next.is_some_and(|next| old.covers(next.code()))
}

/// A piece with up to two empty lines above it.
fn with_space_before(layout: &Layout, piece: &Range<usize>) -> Range<usize> {
    let is_empty = |&line: &usize| layout.rest_of_line(line).is_empty() && layout.is_blank(line);
    let mut start = piece.start;
    for _ in 0..2 {
        start = layout.line_before(start).filter(is_empty).unwrap_or(start);
    }
    start..piece.end
}

/// The loader with the text's line ends, and the indentation of a cell that is indented as a whole.
fn fitted(layout: &Layout, source: &str, newline: &str) -> String {
    let indent = layout.top_indent();
    let mut text = String::with_capacity(source.len() + 256);
    for line in source.lines() {
        text.extend([if line.is_empty() { "" } else { indent }, line, newline]);
    }
    text
}

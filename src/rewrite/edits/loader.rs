//! The edits that add, replace or remove a loader.
//!
//! It comes with up to two empty lines before it, or after it at the very top of a text, and
//! takes just those with it when it goes. That is what lets `--revert` give back the original bytes.

use std::ops::Range;

use super::layout::TextLayout;
use super::one_line;
use super::placement::{Spot, spot_for_loader};
use super::plan::{CallSite, Plan, TwinPlan};
use crate::format::{Features, Form, Function, Home, Loader, Part, Root, Sections, fetch, twin};
use crate::report::Problem;
use crate::source::find::{Inventory, binds_flag, may_hide_builtins};
use crate::text::edit::Edit;

/// Leaves a current loader ahead of the `needs`. `edits` are the text's other edits, in order.
pub fn provide(
    layout: &TextLayout,
    found: &Inventory,
    plan: &Plan,
    needs: &[CallSite],
    edits: &[Edit],
) -> Result<Vec<Edit>, Problem> {
    let (old, form, first) = (&found.loader, &plan.form, needs[0].site.line);
    let features = features(layout, found, plan, needs)?;
    let is_ahead = |range: &Range<usize>| range.end <= layout.outline.lines[first].start();
    if old.consists_of(&form.parts(&features))
        && old.pieces.iter().all(|piece| is_ahead(&piece.range))
        && found.fetches.is_empty()
    {
        return Ok(Vec::new());
    }
    let top = old.pieces.first().map(|piece| &piece.range);
    let top = top.filter(|top| is_ahead(top) && leads_loader(layout, old, top.start));
    if layout.keeps_lines
        && let Some(home) = form.home()
    {
        return without_new_lines(layout, found, home, features.root.as_ref(), needs, top);
    }
    let source = form.text(&features, layout.ascii);
    let mut changes = removals(layout, found)?;
    if let Some(top) = top {
        // Format 1 set a load that opens the text apart from its loader.
        let with_space_after = with_space_after(layout, found)?;
        let end = with_space_after[old.pieces.len() - 1].range.end;
        if top.start == 0 && end == layout.outline.lines[first].start() {
            changes = with_space_after;
        }
        let newline = layout.newline(top.start);
        // Formatters want two empty lines above a function. An older fetch had only one.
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

fn features(
    layout: &TextLayout,
    found: &Inventory,
    plan: &Plan,
    needs: &[CallSite],
) -> Result<Features, Problem> {
    let old = &found.loader;
    let is_called = |function| needs.iter().any(|need| need.call.answer.function == function);
    let sections = Sections {
        // It stays once it is there: another checkout may have a target or a link that this one lacks.
        packages: old.sections().packages || needs.iter().any(|need| need.call.in_package),
        references: is_called(Function::Member),
        archives: is_called(Function::Unzip),
        search: needs.iter().any(|need| need.call.answer.needs_search()),
    };
    let flag_import = match needs.iter().find(|need| need.call.twin != TwinPlan::Absent) {
        Some(first) => !binds_flag(layout.outline, old, first.site.line)?,
        None => false,
    };
    let root = sections.search.then(|| plan.root.clone());
    // The user's own code may have copied the annotation.
    let any = needs.iter().any(|need| need.call.annotated) || !found.loader_uses.is_empty();
    let builtins = match plan.form {
        Form::Inline => may_hide_builtins(layout.outline.whole_text, old, sections),
        // Any other cell can bind any name.
        Form::Notebook(_) => true,
        Form::Shared(_) => false,
    };
    Ok(Features { sections, root, flag_import, any, builtins })
}

/// `top` is the first piece of an old loader, which is as good a place for a fetch as any.
fn without_new_lines(
    layout: &TextLayout,
    found: &Inventory,
    home: &Home,
    root: Option<&Root>,
    needs: &[CallSite],
    top: Option<&Range<usize>>,
) -> Result<Vec<Edit>, Problem> {
    let pieces = found.loader.pieces.iter().filter(|piece| piece.part != Part::FlagImport);
    let mut changes: Vec<Edit> = pieces.map(|piece| Edit::delete(piece.range.clone())).collect();
    if changes.is_empty() && one_line::is_current(layout, found, home, root, needs) {
        return Ok(changes);
    }
    match changes.first_mut().filter(|first| Some(&first.range) == top) {
        Some(first) => first.text = fetch::one_line(home, root, true),
        None => changes.extend(one_line::insert(layout, home, root, needs)?),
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

//! The imports of `sys` and `Path` that path lines need.

use super::block::insert_lines;
use super::line_kind::{LineKind, kind};
use crate::plain::LineName;
use crate::report::Problem;
use crate::rewrite::edits::layout::TextLayout;
use crate::rewrite::edits::placement::start_of_comments;
use crate::source::find::Inventory;
use crate::syntax::{Token, Tokens};
use crate::text::edit::Edit;

/// The import that must be added above the line `below`. If the text has it among the imports
/// that follow, on a line of its own, it is taken from there.
pub fn missing_import(
    layout: &TextLayout,
    found: &Inventory,
    unit: usize,
    name: &LineName,
    below: usize,
    edits: &mut Vec<Edit>,
) -> Result<Option<&'static str>, Problem> {
    let outline = layout.outline;
    let Some(own) = name.own_import.filter(|own| own.cell <= unit) else { return Ok(name.import) };
    if own.cell < unit || own.offset < outline.lines[below].start() {
        return Ok(None);
    }
    let Some(own_line) = outline.line_at(own.offset) else { return Ok(name.import) };
    for line in below..own_line {
        if matches!(
            kind(layout, found, line)?,
            LineKind::Simple | LineKind::Compound | LineKind::StarImport
        ) {
            return Ok(name.import);
        }
    }
    if Some(outline.code(own_line)) == name.import {
        let line = &outline.lines[own_line];
        edits.push(Edit::delete(line.start()..layout.line_after(line.end())));
    }
    Ok(name.import)
}

/// Puts each import where isort would, among the standard imports that open the `header`.
pub fn add_imports(
    layout: &TextLayout,
    found: &Inventory,
    header: &[LineKind],
    imports: &[&str],
) -> Result<Vec<Edit>, Problem> {
    let first = header.iter().position(|kind| *kind != LineKind::Passed).unwrap_or(0);
    let count =
        header[first..].iter().take_while(|kind| **kind == LineKind::StandardImport).count();
    let above = |line| start_of_comments(layout, &found.loader, line);
    if count == 0 {
        let gap = (!imports.is_empty()).then_some("");
        let lines = Vec::from_iter(imports.iter().copied().chain(gap).map(str::to_owned));
        return Ok(Vec::from_iter(gap.map(|_| insert_lines(layout, above(first), &lines))));
    }
    let mut keys = Vec::new();
    for line in first..first + count {
        let tokens = Tokens::of_line(layout.outline, line)?;
        keys.push(sort_key(tokens.iter().map(|token: &Token| token.text)));
    }
    let end = layout.line_after(layout.outline.lines[first + count - 1].end());
    let insert = |import: &&str| {
        let next = keys.iter().position(|key| *key > sort_key(import.split(' ')));
        insert_lines(layout, next.map_or(end, |next| above(first + next)), &[import.to_string()])
    };
    Ok(imports.iter().map(insert).collect())
}

/// `import` comes before `from`, and then the module's name counts.
fn sort_key<'w>(mut words: impl Iterator<Item = &'w str>) -> (bool, String) {
    (words.next() == Some("from"), words.next().unwrap_or_default().to_lowercase())
}

//! The edits that add path lines, with the imports of `sys` and `Path` that they need.
//!
//! A line goes among the imports that open the text, as far down as it can. It then runs before
//! any `chdir`, and no linter finds an import below other code. But if the text changes `sys.path`
//! itself, the line goes below that, so that the text's own folders keep their places.

use std::ops::RangeInclusive;

use super::layout::TextLayout;
use super::placement::{end_of_preamble, start_of_comments};
use super::plan::PathPlan;
use super::statements::step;
use crate::format::HOOK;
use crate::format::path_line::{PathLine, Spellings};
use crate::plain::{LineName, LineSetting};
use crate::report::Problem;
use crate::resolve::stdlib;
use crate::source::find::{Inventory, is_marimo};
use crate::syntax::{Statements, Token, Tokens, starts_as_text};
use crate::text::edit::Edit;

/// What a top-level line is to the imports that open a text.
#[derive(Clone, Copy, PartialEq, Eq)]
enum LineKind {
    /// A docstring, a `__future__` import, a magic, or generated code: nothing is put next to it.
    Passed,
    StandardImport,
    /// Any other import, or a load.
    Import,
    /// It may bind `Path` to something else, so a path line must stand above it.
    StarImport,
    Simple,
    Compound,
}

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
    let kind = |line| kind(layout, found, line);
    let mut header = Vec::new();
    while header.len() < limit {
        match kind(header.len())? {
            kind @ (LineKind::Passed | LineKind::StandardImport | LineKind::Import) => {
                header.push(kind)
            }
            _ => break,
        }
    }
    let own_change = plan.setting.own_change_end.and_then(|end| outline.line_at(end - 1));
    // The first line that follows the path lines.
    let below = own_change.map_or(header.len(), |last| last + 1);
    if below > limit {
        // The change and the import share a line.
        return Ok(in_one_line(layout, plan, plan.needs[0].0.range.start, plan.lines()));
    }
    if let Some(semicolon) = end_of_preamble(layout, below)? {
        return Ok(in_one_line(layout, plan, semicolon.end, plan.lines()));
    }
    if layout.keeps_lines {
        let start = own_change.map_or(0, |last| last + 1);
        let others = [others, loader].concat();
        if let Some(edits) = without_new_lines(layout, found, plan, start..=limit, &others)? {
            return Ok(edits);
        }
    }

    let LineSetting { sys, path, str, .. } = &plan.setting;
    let mut edits = Vec::new();
    let mut imports = Vec::new();
    for name in [sys, path] {
        imports.extend(missing_import(layout, found, plan.unit, name, below, &mut edits)?);
    }
    let spellings = Spellings { sys: sys.expression, path: path.expression, str };
    let nested = (0..outline.lines.len()).find(|&line| outline.lines[line].depth > 0);
    let step = step(nested.map_or("", |line| layout.indent(line)));
    let mut lines = Vec::new();
    for line in plan.lines() {
        lines.extend(line.block(
            plan.own_folder,
            &spellings,
            layout.ascii,
            layout.top_indent(),
            step,
        ));
    }
    let above_statement = start_of_comments(layout, &found.loader, below);
    let follows_imports = matches!(kind(below)?, LineKind::Import | LineKind::StarImport);
    let at = match header.iter().rposition(|kind| *kind != LineKind::Passed) {
        Some(last) => {
            edits.extend(add_imports(layout, found, &header, &imports)?);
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

fn kind(layout: &TextLayout, found: &Inventory, line: usize) -> Result<LineKind, Problem> {
    let outline = layout.outline;
    if outline.lines[line].magic || found.loader.covers(outline.lines[line].code()) {
        return Ok(LineKind::Passed);
    }
    let tokens = Tokens::of_line(outline, line)?;
    let Statements { header, simple } = Statements::of(&tokens);
    if !header.is_empty() || outline.lines[line].depth > 0 || outline.code(line).starts_with('@') {
        return Ok(LineKind::Compound);
    }
    let [statement] = simple[..] else { return Ok(LineKind::Simple) };
    let is_load = found.loads.binary_search_by_key(&line, |load| load.site.line).is_ok();
    Ok(match statement {
        _ if is_load => LineKind::Import,
        _ if line == 0
            && statement.iter().all(|it| it.nesting() != 0 || starts_as_text(&[*it])) =>
        {
            LineKind::Passed
        }
        [first, ..] if !(first.is("import") || first.is("from")) => LineKind::Simple,
        [_, module, ..] if module.is_name("__future__") => LineKind::Passed,
        // The run removes this line.
        [_, module] if module.is_name(HOOK) => LineKind::Passed,
        [.., last] if last.is("*") => LineKind::StarImport,
        [_, module, ..] if stdlib::has(module.text) => LineKind::StandardImport,
        _ => LineKind::Import,
    })
}

/// The import that must be added above the line `below`. If the text has it among the imports
/// that follow, on a line of its own, it is taken from there.
fn missing_import(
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
fn add_imports(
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

fn insert_lines(layout: &TextLayout, at: usize, lines: &[String]) -> Edit {
    let mut text = String::new();
    for line in lines {
        let indent = if line.is_empty() { "" } else { layout.top_indent() };
        text.extend([indent, line, layout.newline(at)]);
    }
    Edit::replace(at..at, text)
}

/// In a copy, the lines share that of the first simple top-level statement among `lines`. If there
/// is none, each import gets its own. `None` if a block of twins leaves no room for that.
fn without_new_lines(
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

fn before_each_import(layout: &TextLayout, plan: &PathPlan, others: &[Edit]) -> Vec<Edit> {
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
fn in_one_line(
    layout: &TextLayout,
    plan: &PathPlan,
    at: usize,
    lines: Vec<&PathLine>,
) -> Vec<Edit> {
    let text = |line: &PathLine| line.one_line(plan.own_folder, layout.ascii);
    lines.into_iter().map(|line| Edit::replace(at..at, text(line) + "; ")).collect()
}

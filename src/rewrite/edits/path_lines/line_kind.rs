//! What each top-level line is to the imports that open a text.

use crate::format::HOOK;
use crate::report::Problem;
use crate::resolve::stdlib;
use crate::rewrite::edits::layout::TextLayout;
use crate::source::find::Inventory;
use crate::syntax::{Statements, Tokens, starts_as_text};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LineKind {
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

/// The kinds of the imports that open a text, and of what is passed among them, above the line `limit`.
pub fn opening_imports(
    layout: &TextLayout,
    found: &Inventory,
    limit: usize,
) -> Result<Vec<LineKind>, Problem> {
    let mut header = Vec::new();
    for line in 0..limit {
        match kind(layout, found, line)? {
            kind @ (LineKind::Passed | LineKind::StandardImport | LineKind::Import) => {
                header.push(kind)
            }
            _ => break,
        }
    }
    Ok(header)
}

pub fn kind(layout: &TextLayout, found: &Inventory, line: usize) -> Result<LineKind, Problem> {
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

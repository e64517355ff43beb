//! A generated load, turned back into the import that it stands for.

use super::directives;
use super::layout::TextLayout;
use super::statements::comments_in_brackets;
use crate::format::SPELLING;
use crate::source::find::{HookImport, Inventory, LoadStatement};
use crate::syntax::{Dialect, literal};
use crate::text::edit::Edit;

pub fn restore_imports(layout: &TextLayout, loads: &[LoadStatement]) -> Vec<Edit> {
    let mut edits = Vec::new();
    let block = |load: &LoadStatement| load.twin.as_ref().map(|twin| twin.line);
    for together in loads
        .chunk_by(|a, b| a.site.line == b.site.line || (block(a).is_some() && block(a) == block(b)))
    {
        if together.iter().all(|load| load.pinned) {
            continue;
        }
        for on_one_line in together.chunk_by(|a, b| a.site.line == b.site.line) {
            edits.extend(on_one_line.iter().map(|load| restore_import(layout, load)));
            let LoadStatement { site, pinned, .. } = &on_one_line[0];
            if !pinned {
                edits.extend(directives::change_trailing(
                    layout,
                    site.line,
                    directives::for_import,
                ));
            }
        }
    }
    edits
}

/// A pinned load only leaves the block of twins that it shared with others.
fn restore_import(layout: &TextLayout, load: &LoadStatement) -> Edit {
    let site = load.whole_site(layout.outline);
    let indent = if load.is_later_in_block() { layout.indent(site.line) } else { "" };
    let (head, tail) = load.name.request.spelling(load.name.variable(layout.text()));
    let comments = comments_in_brackets(layout, &site);
    let (start, text) = match spelling_above(layout, load) {
        _ if load.pinned => (site.range.start, layout.text()[load.site.range.clone()].into()),
        _ if !comments.is_empty() => {
            (site.range.start, format!("{head} ({}{tail})", directives::for_import(&comments)))
        }
        Some(Spelling { start, import }) => (start, import),
        None => (site.range.start, format!("{head} {tail}")),
    };
    // A comment that a person has put on the twin goes to the import.
    let rest = layout.rest_of_line(site.range.end);
    let own = load
        .twin
        .as_ref()
        .map(|twin| directives::unless_copied(&twin.comment, rest))
        .unwrap_or_default();
    Edit::replace(start..site.range.end, [indent, &text, &own].concat())
}

/// A comment that keeps an import's spelling.
pub struct Spelling {
    pub start: usize,
    import: String,
}

/// The comment above a load, if it still spells the same import.
pub fn spelling_above(layout: &TextLayout, load: &LoadStatement) -> Option<Spelling> {
    let site = load.whole_site(layout.outline);
    if !site.alone || load.is_later_in_block() {
        return None;
    }
    let above = layout.line_before(layout.outline.lines[site.line].start())?;
    let indent = layout.indent(site.line);
    let quoted = layout.rest_of_line(above).strip_prefix(indent)?.strip_prefix(SPELLING)?;
    let written = String::from_utf8(literal::read(quoted.trim_end())?).ok()?;
    let (_, found) = Inventory::in_text(&written, Dialect::Python).ok()?;
    let [import] = &found.imports[..] else { return None };
    let [name] = &import.names[..] else { return None };
    let same = name.request == load.name.request
        && written[name.bound.clone()?] == *load.name.variable(layout.text());
    let start = above + indent.len();
    let sound = import.site.range == (0..written.len()) && layout.outline.line_at(start).is_none();
    (same && sound).then_some(Spelling { start, import: written })
}

/// `--revert` rebuilds the usual spelling. Any other, such as `import(X)`, has to be written down.
pub fn spelling_comment(
    layout: &TextLayout,
    HookImport { site, names, .. }: &HookImport,
) -> Option<String> {
    let [name] = &names[..] else { return None };
    let written = &layout.text()[site.range.clone()];
    let (head, tail) = name.request.spelling(name.variable(layout.text()));
    if !site.alone || written == format!("{head} {tail}") || written.contains(['\n', '\r']) {
        return None;
    }
    let spelling = literal::write(written.as_bytes(), layout.ascii);
    Some([SPELLING, &spelling, layout.newline(site.range.end), layout.indent(site.line)].concat())
}

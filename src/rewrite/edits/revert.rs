//! A generated load, turned back into the import that it stands for.

use super::Layout;
use super::statements::comments_in_brackets;
use crate::format::SPELLING;
use crate::source::find::{Inventory, Load};
use crate::syntax::{Dialect, literal};
use crate::text::edit::Edit;

pub fn restore_import(layout: &Layout, load: &Load) -> Edit {
    let site = load.whole_site(layout.outline);
    let (head, tail) = load.name.request.spelling(load.name.variable(layout.text()));
    let comments = comments_in_brackets(layout, &site);
    if !comments.is_empty() {
        return Edit::replace(site.range, format!("{head} ({comments}{tail})"));
    }
    match spelling_above(layout, load) {
        Some(Spelling { start, import }) => Edit::replace(start..site.range.end, import),
        None => Edit::replace(site.range, format!("{head} {tail}")),
    }
}

/// A comment that keeps an import's spelling.
pub struct Spelling {
    pub start: usize,
    import: String,
}

/// The comment above a load, if it still spells the same import.
pub fn spelling_above(layout: &Layout, load: &Load) -> Option<Spelling> {
    let site = load.whole_site(layout.outline);
    let above =
        layout.line_before(layout.outline.lines[site.line].start()).filter(|_| site.alone)?;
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

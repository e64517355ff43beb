//! A generated load, turned back into the import that it stands for.

use super::Layout;
use super::statements::comments_in_brackets;
use crate::edit::Edit;
use crate::find::{Inventory, Load};
use crate::frozen::SPELLING;
use crate::syntax::{Dialect, literal};

pub fn restore_import(layout: &Layout, load: &Load) -> Edit {
    let (head, tail) = load.name.request.spelling(load.name.variable(layout.text()));
    let comments = comments_in_brackets(layout, &load.site);
    if !comments.is_empty() {
        return Edit::replace(load.site.range.clone(), format!("{head} ({comments}{tail})"));
    }
    restore_spelling(layout, load)
        .unwrap_or_else(|| Edit::replace(load.site.range.clone(), format!("{head} {tail}")))
}

/// Uses the comment above a load, if it still spells the same import.
fn restore_spelling(layout: &Layout, load: &Load) -> Option<Edit> {
    let start = layout
        .line_before(layout.outline.lines[load.site.line].start())
        .filter(|_| load.site.alone)?;
    let comment = start + layout.indent(load.site.line).len();
    let quoted = layout
        .rest_of_line(start)
        .strip_prefix(layout.indent(load.site.line))?
        .strip_prefix(SPELLING)?;
    let written = String::from_utf8(literal::read(quoted.trim_end())?).ok()?;
    let (_, found) = Inventory::in_text(&written, Dialect::Python).ok()?;
    let [import] = &found.imports[..] else { return None };
    let [name] = &import.names[..] else { return None };
    let same = name.request == load.name.request
        && written[name.bound.clone()?] == *load.name.variable(layout.text());
    let sound =
        import.site.range == (0..written.len()) && layout.outline.line_at(comment).is_none();
    (same && sound).then(|| Edit::replace(comment..load.site.range.end, written))
}

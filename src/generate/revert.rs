//! A generated load, turned back into the import that it stands for.

use super::Page;
use crate::edit::Edit;
use crate::find::{Found, Load};
use crate::frozen::SPELLING;
use crate::syntax::{Dialect, literal};

impl Page<'_> {
    pub(super) fn restore_import(&self, load: &Load) -> Edit {
        let (head, tail) = load.name.request.spelling(self.variable(&load.name));
        let remarks = self.remarks_in_brackets(&load.site);
        if !remarks.is_empty() {
            return Edit::replace(load.site.range.clone(), format!("{head} ({remarks}{tail})"));
        }
        self.restore_spelling(load)
            .unwrap_or_else(|| Edit::replace(load.site.range.clone(), format!("{head} {tail}")))
    }

    /// Uses the comment above a load, if it still spells the same import.
    fn restore_spelling(&self, load: &Load) -> Option<Edit> {
        let start = self
            .line_before(self.outline.lines[load.site.line].start())
            .filter(|_| load.site.alone)?;
        let comment = start + self.indent(load.site.line).len();
        let quoted = self
            .rest_of_line(start)
            .strip_prefix(self.indent(load.site.line))?
            .strip_prefix(SPELLING)?;
        let written = String::from_utf8(literal::read(quoted.trim_end())?).ok()?;
        let (_, found) = Found::in_text(&written, Dialect::Python).ok()?;
        let [import] = &found.imports[..] else { return None };
        let [name] = &import.names[..] else { return None };
        let same = name.request == load.name.request
            && written[name.bound.clone()?] == *self.variable(&load.name);
        let sound =
            import.site.range == (0..written.len()) && self.outline.line_at(comment).is_none();
        (same && sound).then(|| Edit::replace(comment..load.site.range.end, written))
    }
}

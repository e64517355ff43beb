//! The form of a file's loader, and where a shared one lies.

use std::path::Path;

use super::edits::Plan;
use super::input::{DecodedFile, Origin};
use crate::format::{Anchor, Answer, Form};
use crate::project::settings::LoaderForm;
use crate::project::tree::path;
use crate::source::find::Inventory;

impl DecodedFile<'_> {
    pub(super) fn form<'a>(
        &self,
        found: &Inventory,
        answers: impl Iterator<Item = &'a Answer>,
    ) -> Form {
        if self.document.is_notebook {
            return Form::Notebook(anchor(
                self.source.path,
                self.settings.top.as_deref(),
                found.loader.anchor(),
            ));
        }
        let stays_inline = match self.settings.loader {
            Some(form) => form == LoaderForm::Inline,
            None => found.loader.is_inline(),
        };
        if stays_inline || self.source.origin == Origin::ZipMember {
            return Form::Inline;
        }
        let base = self.source.importer.base;
        let ways = answers.flat_map(|answer| [&answer.reference_path, &answer.path]);
        let targets = ways.filter(|way| !way.is_empty()).map(|way| path::follow(base, way));
        let home = self.context.places.home(&self.settings, base, targets);
        let was_shared = found.homes().next().is_some();
        let is_there = || self.context.places.has_loader(&home.file(base));
        let shares = match self.source.origin {
            // Nothing can be written beside piped text, but an editor must not undo a run's work.
            Origin::StandardInput => was_shared && is_there(),
            _ if self.settings.shares_new_loads => true,
            _ => self.settings.loader.is_some() || was_shared || is_there(),
        };
        if shares { Form::Shared(home) } else { Form::Inline }
    }

    /// In a copy or a wheel every line keeps its number, unless the file holds the inline loader.
    /// The same goes for a file that comes from one.
    pub(super) fn keeps_lines(&self, found: &Inventory, plan: &Plan) -> bool {
        let is_all_plain = self.settings.plain && plan.calls().next().is_none();
        (plan.form.home().is_some() || is_all_plain)
            && (self.context.resolver.scope.is_shipped() || !found.fetches.is_empty())
    }
}

/// Where there is no project, an old anchor stays for as long as it is true.
fn anchor(file: &Path, top: Option<&Path>, old: Option<&Anchor>) -> Anchor {
    let stem = file.with_extension("");
    if let Some(top) = top.filter(|top| file.starts_with(top)) {
        return Anchor(path::relative(&stem, top));
    }
    let is_true =
        |old: &&Anchor| !old.0.is_empty() && stem.ends_with(path::follow(Path::new(""), &old.0));
    old.filter(is_true)
        .cloned()
        .unwrap_or_else(|| Anchor(path::relative(&stem, stem.parent().unwrap_or(&stem))))
}

#[cfg(test)]
mod tests {
    use super::*;
    #[test]
    fn an_anchor_starts_at_the_top_if_there_is_one() {
        let (file, old) = (Path::new("/p/books/a.b.ipynb"), Anchor("books/a.b".into()));
        assert_eq!(anchor(file, Some(Path::new("/p")), None), old);
        assert_eq!(anchor(file, None, Some(&old)), old);
        assert_eq!(anchor(file, None, Some(&Anchor("other/a.b".into()))).0, b"a.b");
    }
}

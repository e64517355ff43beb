//! A script or a notebook cell, together with its outline and its inventory.

use std::cell::OnceCell;

use super::inventory::Inventory;
use super::scopes::Scopes;
use crate::format::PREFIX;
use crate::report::Problem;
use crate::source::decode::{self, Unit};
use crate::syntax::{Dialect, Outline};

#[derive(Default)]
pub struct Scanned<'a> {
    pub text: &'a str,
    pub dialect: Dialect,
    /// It may stop early: see [`Inventory::in_text`].
    pub outline: Outline<'a>,
    pub found: Inventory,
    /// The variables that `import FooFinder` binds in any cell of the file.
    pub(super) hook_variables: Vec<String>,
    whole: OnceCell<Option<Outline<'a>>>,
    scopes: OnceCell<Scopes>,
}

impl<'a> Scanned<'a> {
    pub fn of(unit: &'a Unit) -> Result<Self, Problem> {
        Self::of_text(&unit.text, unit.dialect())
    }

    pub(super) fn of_text(text: &'a str, dialect: Dialect) -> Result<Self, Problem> {
        // Only IPython can read `pip install FooFinder`, and no import is mistyped there.
        let is_idle =
            dialect == Dialect::IPython && !(decode::mentions(text.as_bytes()) && may_import(text));
        let (outline, found) = Inventory::in_text(if is_idle { "" } else { text }, dialect)?;
        Ok(Self { text, dialect, outline, found, ..Self::default() })
    }

    /// The outline of the whole text. `None` if it cannot be read.
    pub fn whole_outline(&self) -> Option<&Outline<'a>> {
        if self.outline.text.len() == self.text.len() {
            return Some(&self.outline);
        }
        self.whole.get_or_init(|| Outline::new(self.text, self.dialect).ok()).as_ref()
    }

    /// This parses the text, which a run on a frozen file can nearly always do without.
    pub fn scopes(&self) -> &Scopes {
        self.scopes.get_or_init(|| match self.whole_outline() {
            Some(outline) => Scopes::of(outline, &self.found, &self.hook_variables),
            None => Scopes::unreadable(),
        })
    }

    /// Whether an import of the text's own, outside functions and classes, may bind a name.
    pub fn may_import(&self, name: &str) -> bool {
        let Some(outline) = self.whole_outline() else { return false };
        let mut lines = self.mentions(name).filter_map(|at| outline.line_at(at));
        lines.any(|line| {
            matches!(outline.first_word(line), "import" | "from")
                && outline.definitions_around(line).next().is_none()
                && !outline.code(line).contains(&format!("from {name}"))
        })
    }

    /// Where `word` stands outside FooFinder imports and generated code, also in a string or a comment.
    pub(super) fn mentions<'s>(&'s self, word: &'s str) -> impl Iterator<Item = usize> + 's {
        words(self.text, word).filter(|&at| !self.found.covers(at))
    }
}

/// Where `word` stands as a whole word, and not as an attribute.
pub(super) fn words<'t>(text: &'t str, word: &'t str) -> impl Iterator<Item = usize> + 't {
    memchr::memmem::find_iter(text.as_bytes(), word).filter(move |&at| {
        !text[..at].ends_with(|letter| letter == '.' || is_letter(letter))
            && !text[at + word.len()..].starts_with(is_letter)
    })
}

/// Each whole word that is not an attribute, and where it starts.
pub(super) fn all_words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut end = 0;
    text.split_inclusive(|letter| !is_letter(letter)).filter_map(move |piece| {
        let start = end;
        end = start + piece.len();
        let word = piece.trim_end_matches(|letter| !is_letter(letter));
        (!word.is_empty() && !text[..start].ends_with('.')).then_some((start, word))
    })
}

fn is_letter(letter: char) -> bool {
    letter == '_' || letter.is_alphanumeric()
}

fn may_import(text: &str) -> bool {
    ["import", "modules", PREFIX].iter().any(|word| text.contains(word))
}

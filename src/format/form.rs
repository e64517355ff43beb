//! The forms of the loader (inline, shared, in a notebook), and the statements that each consists of.

use super::header::{self, VERSION};
use super::names::PREFIX;
use super::part::{Anchor, Home, Part, Root};
use super::sections::Sections;
use super::{fetch, inline, twin};

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Form {
    Inline,
    Notebook(Anchor),
    Shared(Home),
}

/// What the calls of a text ask of its loader.
pub struct Features {
    pub sections: Sections,
    /// It is there if some load has no path.
    pub root: Option<Root>,
    /// Some call has an annotation, for which type checkers must take the handle as `Any`.
    pub annotations: bool,
    /// Some twin needs `TYPE_CHECKING`, and the text does not bind that name itself.
    pub flag_import: bool,
}

impl Form {
    /// The variable that calls go through.
    pub fn handle(&self) -> String {
        self.anchor().map_or_else(|| PREFIX.into(), Anchor::handle)
    }

    pub fn home(&self) -> Option<&Home> {
        match self {
            Self::Shared(home) => Some(home),
            Self::Inline | Self::Notebook(_) => None,
        }
    }

    fn anchor(&self) -> Option<&Anchor> {
        match self {
            Self::Notebook(anchor) => Some(anchor),
            Self::Inline | Self::Shared(_) => None,
        }
    }

    pub fn parts(&self, features: &Features) -> Vec<Part> {
        let mut parts = vec![Part::Header(VERSION)];
        match self.home().cloned() {
            Some(home) => parts.extend([
                Part::Fetch { home, declares_handle: features.annotations },
                Part::SharedHandle(self.handle(), features.root.clone()),
            ]),
            None => parts.extend([
                Part::Factory {
                    sections: features.sections,
                    anchor: self.anchor().cloned(),
                    root: features.root.clone(),
                },
                Part::InlineHandle(self.handle()),
                Part::Cleanup,
            ]),
        }
        parts.extend(features.flag_import.then_some(Part::FlagImport));
        parts
    }

    /// With `ascii`, the literals escape every other character.
    pub fn text(&self, features: &Features, ascii: bool) -> String {
        let (definitions, handle) = match self.home() {
            Some(home) => {
                (fetch::block(home, features.annotations), fetch::handle(features.root.as_ref()))
            }
            None => (
                inline::factory(features, self.anchor(), ascii) + "\n\n",
                inline::handle(&self.handle(), self.anchor().is_some()),
            ),
        };
        // In the middle, the import is apart from the user's, which a sorter would merge it with.
        let flag_import =
            if features.flag_import { [twin::FLAG_IMPORT, "\n"].concat() } else { String::new() };
        [header::write(), definitions, flag_import, handle].concat()
    }
}

#[test]
fn each_form_is_read_back_as_its_parts() {
    use crate::syntax::{Dialect, Outline};

    let forms = [
        Form::Inline,
        Form::Notebook(Anchor("books/é".into())),
        Form::Notebook(Anchor("long/".repeat(9).into())),
        Form::Shared(Home { height: 1, module: PREFIX.into() }),
    ];
    for (form, all) in forms.iter().flat_map(|form| [(form, true), (form, false)]) {
        let sections = Sections { packages: all, references: all, archives: all, search: all };
        let features = Features {
            sections,
            root: all.then(|| Root::at(Some(2))),
            annotations: all,
            flag_import: all,
        };
        let text = form.text(&features, all);
        let found = super::Loader::find(&Outline::new(&text, Dialect::Python).unwrap()).unwrap();
        assert!(found.consists_of(&form.parts(&features)), "{text}");
    }
}

//! The forms in which a loader is written today, and the parts that each consists of.

use super::loader::{self, VERSION};
use super::{Anchor, Function, Home, PREFIX, Part, inline, notebook, shared, twin};

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Form {
    Inline,
    Notebook(Anchor),
    Shared { home: Home, in_package_file: bool },
}

/// What the calls of a text ask of its loader.
pub struct Features {
    /// In the order of [`Function::ALL`].
    pub functions: Vec<Function>,
    /// Some call has an annotation, for which type checkers must take the handle as `Any`.
    pub annotations: bool,
    /// Some twin needs `TYPE_CHECKING`, and the text does not bind that name itself.
    pub flag_import: bool,
}

impl Form {
    /// The variable that calls go through.
    pub fn handle(&self) -> String {
        match self {
            Self::Notebook(anchor) => anchor.handle(),
            Self::Shared { in_package_file: true, .. } => shared::PACKAGE_HANDLE.into(),
            Self::Inline | Self::Shared { .. } => PREFIX.into(),
        }
    }

    pub fn home(&self) -> Option<&Home> {
        match self {
            Self::Shared { home, .. } => Some(home),
            Self::Inline | Self::Notebook(_) => None,
        }
    }

    pub fn parts(&self, features: &Features) -> Vec<Part> {
        let factory = Part::Factory(features.functions.clone());
        let name = self.handle();
        let mut parts = vec![Part::Header(VERSION)];
        parts.extend(match self {
            Self::Inline => vec![factory, Part::InlineHandle(name)],
            Self::Notebook(anchor) => {
                vec![factory, Part::Finder, Part::Anchor(anchor.clone()), Part::InlineHandle(name)]
            }
            Self::Shared { home, .. } => vec![
                Part::Fetch(home.clone()),
                Part::SharedHandle { name, declared: features.annotations },
            ],
        });
        parts.extend(features.flag_import.then_some(Part::FlagImport));
        parts
    }

    /// With `ascii`, the literals escape every other character.
    pub fn text(&self, features: &Features, ascii: bool) -> String {
        let (definitions, handle) = match self {
            Self::Inline => (
                inline::factory(&features.functions) + "\n\n",
                inline::declared_handle(PREFIX, &format!("{}(__file__)", inline::FACTORY)),
            ),
            Self::Notebook(anchor) => {
                (notebook::functions(&features.functions) + "\n\n", notebook::handle(anchor, ascii))
            }
            Self::Shared { home, .. } => {
                (shared::fetch(home), shared::handle(&self.handle(), features.annotations))
            }
        };
        // In the middle, the import is apart from the user's, which a sorter would merge it with.
        let flag_import =
            if features.flag_import { [twin::FLAG_IMPORT, "\n"].concat() } else { String::new() };
        [loader::header(), definitions, flag_import, handle].concat()
    }
}

#[test]
fn each_form_is_read_back_as_its_parts() {
    use crate::syntax::{Dialect, Outline};

    let home = Home { height: 1, module: PREFIX.into() };
    let forms = [
        Form::Inline,
        Form::Notebook(Anchor("books/é".into())),
        Form::Notebook(Anchor("long/".repeat(9).into())),
        Form::Shared { home, in_package_file: true },
    ];
    for (form, all) in forms.iter().flat_map(|form| [(form, true), (form, false)]) {
        let functions = if all { Function::ALL.into() } else { vec![Function::Load] };
        let features = Features { functions, annotations: all, flag_import: all };
        let text = form.text(&features, all);
        let found = super::Loader::find(&Outline::new(&text, Dialect::Python).unwrap()).unwrap();
        assert!(found.consists_of(&form.parts(&features)), "{text}");
    }
}

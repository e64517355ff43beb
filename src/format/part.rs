//! The parts of a loader, as far as they decide whether the loader is current.

use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::names::PREFIX;
use super::sections::Sections;
use crate::syntax::{Kind, Token, literal};

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Part {
    Header(u32),
    /// Any statement of format 1.
    Format1,
    /// A statement that only format 2 has.
    Format2,
    /// In format 2, the assignment of a notebook's path.
    Format2Anchor(Anchor),
    /// The function that holds an inline loader.
    Factory {
        sections: Sections,
        anchor: Option<Anchor>,
        root: Option<Root>,
    },
    /// The assignment of the handle, which calls that function.
    InlineHandle(String),
    /// The `del` that removes that function's name.
    Cleanup,
    /// The block that runs a shared loader's file.
    Fetch {
        home: Home,
        declares_handle: bool,
    },
    /// The assignment of the handle after that block.
    SharedHandle(String, Option<Root>),
    /// The import of `TYPE_CHECKING`.
    FlagImport,
}

/// The way from an importer's folder up to the root, such as `../..`. A load with no path looks no
/// higher. The loader gets it as its last argument, in files that have such a load.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Root(pub String);

impl Root {
    /// The root that lies `height` folders up. Without one, the search goes to the top of the disk.
    pub fn at(height: Option<usize>) -> Self {
        Self(match height {
            Some(0) => ".".into(),
            Some(height) => vec![".."; height].join("/"),
            None => "/".into(),
        })
    }

    /// What follows the importer among the loader's arguments.
    pub(super) fn argument(root: Option<&Self>) -> String {
        root.map(|root| format!(", \"{}\"", root.0)).unwrap_or_default()
    }

    /// The root that ends the statement in `tokens`.
    pub(super) fn read(tokens: &[Token]) -> Option<Self> {
        let mut backward = tokens.iter().rev().skip_while(|token| token.is(")") || token.is(","));
        let last = backward.next().filter(|last| last.kind == Kind::String)?;
        let way = String::from_utf8(literal::read(last.text)?).ok()?;
        way.chars().all(|letter| matches!(letter, '.' | '/')).then_some(Self(way))
    }
}

/// A notebook's path in the project. It has no extension, so a jupytext pair has one anchor.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Anchor(pub Vec<u8>);

impl Anchor {
    /// Each notebook has a handle of its own, since `%run` merges another's names into it. The
    /// handle's name is also the mark by which the loader tells the notebook from a namesake.
    pub fn handle(&self) -> String {
        let hash = Sha256::digest(&self.0);
        format!("{PREFIX}_{:02x}{:02x}{:02x}", hash[0], hash[1], hash[2])
    }

    /// The anchor is the first argument of the call in `tokens`.
    pub(super) fn read(tokens: &[Token]) -> Self {
        let first_argument = tokens.split(|token| token.is(",")).next().unwrap_or_default();
        let strings = first_argument.iter().filter(|token| token.kind == Kind::String);
        Self(strings.filter_map(|token| literal::read(token.text)).flatten().collect())
    }
}

/// Where an importer's shared loader lies.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Home {
    /// How many folders above the importer's.
    pub height: usize,
    pub module: String,
}

impl Home {
    /// The loader's path, for an importer in `folder`.
    pub fn file(&self, folder: &Path) -> PathBuf {
        folder.ancestors().nth(self.height).unwrap_or(folder).join(format!("{}.py", self.module))
    }

    /// In every format, the module is the first string after `find_spec`.
    pub(super) fn read(height: usize, tokens: &[Token]) -> Option<Self> {
        let mut rest = tokens.iter().skip_while(|token| !token.is_name("find_spec"));
        let module = literal::read(rest.find(|token| token.kind == Kind::String)?.text)?;
        let module = String::from_utf8(module).ok().filter(|module| is_loader_module(module))?;
        Some(Self { height, module })
    }
}

/// Whether a shared loader could have this name: `_foofreeze`, or in a wheel `_foofreeze_app`.
pub(super) fn is_loader_module(name: &str) -> bool {
    name.starts_with(PREFIX)
        && name.bytes().all(|byte| byte == b'_' || byte.is_ascii_alphanumeric())
}

#[test]
fn each_notebook_has_a_handle_of_its_own() {
    let handle = |path: &str| Anchor(path.into()).handle();
    assert!(super::names::is_handle(&handle("a")) && handle("a") != handle("books/a"));
}

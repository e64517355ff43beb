//! The paths that a loader holds: the root of its search, a notebook's own path, a shared loader's.

use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::names::PREFIX;
use crate::syntax::{Token, TokenKind, literal};

/// The way from an importer's folder up to the root, such as `../..`. A load with no path looks no
/// higher. The loader gets it as its last argument, in files that have such a load.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Root(pub String);

impl Root {
    /// The root that lies `height` folders up. Without one, the search goes to the top of the disk.
    pub fn at(height: Option<usize>) -> Self {
        Self(height.map_or_else(|| "/".into(), way_up))
    }

    /// What follows the importer among the loader's arguments.
    pub(super) fn argument(root: Option<&Self>) -> String {
        root.map(|root| format!(", \"{}\"", root.0)).unwrap_or_default()
    }

    /// The root that ends the statement in `tokens`.
    pub(super) fn read(tokens: &[Token]) -> Option<Self> {
        let mut backward = tokens.iter().rev().skip_while(|token| token.is(")") || token.is(","));
        read_way_up(backward.next()?).map(Self)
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
        let strings = first_argument.iter().filter(|token| token.kind == TokenKind::String);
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

    /// Since format 3, the height is the number of `..` in the first string that has only dots and
    /// slashes. `extra` of them lead from the importer's file to its folder.
    pub(super) fn read_with_way_up(tokens: &[Token], extra: usize) -> Option<Self> {
        let steps = tokens.iter().find_map(read_way_up)?.matches("..").count();
        Self::read(steps.checked_sub(extra)?, tokens)
    }

    /// In every format, the module is the first string after `find_spec`.
    pub(super) fn read(height: usize, tokens: &[Token]) -> Option<Self> {
        let mut rest = tokens.iter().skip_while(|token| !token.is_name("find_spec"));
        let module = literal::read(rest.find(|token| token.kind == TokenKind::String)?.text)?;
        let module = String::from_utf8(module).ok().filter(|module| is_loader_module(module))?;
        Some(Self { height, module })
    }
}

/// `.`, `..`, `../..` and so on.
pub(super) fn way_up(height: usize) -> String {
    if height == 0 { ".".into() } else { vec![".."; height].join("/") }
}

/// The value of a string that holds only dots and slashes.
pub(super) fn read_way_up(token: &Token) -> Option<String> {
    if token.kind != TokenKind::String {
        return None;
    }
    let way = String::from_utf8(literal::read(token.text)?).ok()?;
    way.chars().all(|letter| matches!(letter, '.' | '/')).then_some(way)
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

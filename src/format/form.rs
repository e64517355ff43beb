//! The form of a fetch: where it gets the loader, and whether it stands in a notebook.

use std::path::Path;

use sha2::{Digest, Sha256};

use super::names::PREFIX;
use crate::syntax::{Token, TokenKind, literal};

#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct Form {
    /// Without a home, the fetch holds the whole loader inline.
    pub home: Option<Home>,
    /// Only a notebook has an anchor.
    pub anchor: Option<Anchor>,
}

impl Form {
    /// The variable that calls go through. Each notebook has its own, since `%run` merges another
    /// file's names into it. The loader also tells the notebook from others by that name.
    pub fn handle(&self) -> String {
        let Some(anchor) = &self.anchor else { return PREFIX.into() };
        let hash = Sha256::digest(anchor.steps().join(&b'/'));
        format!("{PREFIX}_{:02x}{:02x}{:02x}", hash[0], hash[1], hash[2])
    }
}

/// Where an importer's shared loader lies.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Home {
    /// The way from the importer's folder to the loader's, such as `../common`, or else `.`.
    pub way: Vec<u8>,
    pub module: String,
}

impl Home {
    /// The way from the importer's folder to the loader's file.
    pub fn way_to_file(&self) -> Vec<u8> {
        [&self.way[..], b"/", self.module.as_bytes(), b".py"].concat()
    }

    /// What a fetch appends to the importer's real path, such as `/../../common`.
    pub(super) fn way_from_file(&self) -> Vec<u8> {
        if self.way == b"." { b"/..".into() } else { [b"/../", &self.way[..]].concat() }
    }

    /// Reads the home from the tokens of a fetch in a script.
    pub(super) fn read(tokens: &[Token]) -> Option<Self> {
        let way = match strings(tokens).find(|value| value.starts_with(b"/.."))?.get(4..) {
            Some(way) => way.into(),
            None => b".".into(),
        };
        Self::with_module_of(way, tokens)
    }

    /// The module is the first string that follows `find_spec` in the tokens of a fetch.
    pub fn with_module_of(way: Vec<u8>, tokens: &[Token]) -> Option<Self> {
        let call = tokens.iter().position(|token| token.is_name("find_spec"))?;
        let module = String::from_utf8(strings(&tokens[call..]).next()?).ok()?;
        is_loader_module(&module).then_some(Self { way, module })
    }
}

/// What lets the loader find a notebook's folder, since a notebook has no `__file__`.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Anchor {
    /// The notebook's path in the project. It has no extension, so a jupytext pair has one anchor.
    /// It starts with `/` if the loader can recognise the top of the project, as by its `.git`.
    pub path: Vec<u8>,
    /// The way from the notebook's folder to a file that it loads, or else `.`.
    pub target: Vec<u8>,
}

impl Anchor {
    /// The folders of the path, and then the notebook's name.
    pub fn steps(&self) -> Vec<&[u8]> {
        self.path.split(|&byte| byte == b'/').filter(|step| !step.is_empty()).collect()
    }

    /// Whether a file lies in the folder that the path names.
    pub fn is_in_folder_of(&self, file: &Path) -> bool {
        let folders = file.iter().rev().skip(1).map(|step| step.as_encoded_bytes());
        let steps = self.steps();
        steps.len() <= file.iter().count()
            && folders.zip(steps.into_iter().rev().skip(1)).all(|(a, b)| a == b)
    }

    /// The ways to the loader's folder that a notebook's fetch tries from each folder above the
    /// kernel's. The first starts at the top of the project. A second serves where only a part of the
    /// project is deployed, and starts at the lowest folder that holds the notebook and the loader.
    pub(super) fn ways_to(&self, home: &Home) -> Vec<Vec<u8>> {
        let (mut above, mut below) = (self.steps(), Vec::new());
        above.pop();
        for step in home.way.split(|&byte| byte == b'/') {
            if step != b"." && (step != b".." || above.pop().is_none()) {
                below.push(step);
            }
        }
        let way = |steps: &[&[u8]]| if steps.is_empty() { b".".into() } else { steps.join(&b'/') };
        let mut ways = vec![way(&[above, below.clone()].concat()), way(&below)];
        ways.dedup();
        ways
    }

    /// The inverse of the first of [`Self::ways_to`], though it may take a longer way.
    pub(super) fn way_through_top(&self, from_top: &[u8]) -> Vec<u8> {
        [&b"../".repeat(self.steps().len().saturating_sub(1)), from_top].concat()
    }
}

/// The values of the plain string literals among `tokens`.
pub(super) fn strings<'t>(tokens: &'t [Token]) -> impl Iterator<Item = Vec<u8>> + 't {
    let literals = tokens.iter().filter(|token| token.kind == TokenKind::String);
    literals.filter_map(|token| literal::read(token.text))
}

/// Whether a shared loader could have this name: `_foofreeze`, or in a wheel `_foofreeze_app`.
pub(super) fn is_loader_module(name: &str) -> bool {
    name.starts_with(PREFIX)
        && name.bytes().all(|byte| byte == b'_' || byte.is_ascii_alphanumeric())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn anchor(path: &str) -> Anchor {
        Anchor { path: path.into(), target: ".".into() }
    }

    #[test]
    fn each_notebook_has_a_handle_of_its_own() {
        let handle = |path| Form { home: None, anchor: Some(anchor(path)) }.handle();
        assert!(crate::format::is_handle(&handle("a")) && handle("a") != handle("books/a"));
        assert_eq!(handle("/books/a"), handle("books/a"));
    }

    #[test]
    fn a_notebook_looks_for_its_loader_from_the_top_and_from_their_common_folder() {
        for (path, way, expected) in [
            ("/p/books/a", "../lib", "p/lib lib"),
            ("/p/books/a", ".", "p/books ."),
            ("/books/a", "..", "."),
            ("a", "../lib", "../lib"),
        ] {
            let ways = anchor(path).ways_to(&Home { way: way.into(), module: PREFIX.into() });
            assert_eq!(ways.join(&b' '), expected.as_bytes());
        }
    }
}

//! Format 2, in a notebook: the inline loader, and a function that stands in for `__file__`.

use sha2::{Digest, Sha256};

use super::inline::{FACTORY, declared_handle, factory};
use super::{Function, PREFIX, Part, loader};
use crate::report::Problem;
use crate::syntax::{Kind, Outline, literal};

const SOURCE: &str = include_str!("python/notebook.py");
const FINDER: &str = "_foofreeze_notebook";
const PATH: &str = "_foofreeze_at";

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
}

pub fn is_handle(name: &str) -> bool {
    let hash = name.strip_prefix(PREFIX).and_then(|rest| rest.strip_prefix('_'));
    hash.is_some_and(|hash| hash.len() == 6 && hash.bytes().all(|byte| byte.is_ascii_hexdigit()))
}

pub fn functions(functions: &[Function]) -> String {
    // Saved as a script, a notebook has these definitions once for each cell.
    let repeatable = "  # type: ignore[no-redef, unused-ignore]  # pragma: no cover";
    [&factory(functions), "\n\n", SOURCE].concat().replace("  # pragma: no cover", repeatable)
}

pub fn handle(anchor: &Anchor, ascii: bool) -> String {
    let handle = anchor.handle();
    let arguments = format!("{}, \"{handle}\"", literal::write(&anchor.0, ascii));
    let mut path = format!("{PATH} = {FINDER}({arguments})\n");
    if path.len() > 89 {
        path = format!("{PATH} = {FINDER}(\n    {arguments}\n)\n");
    }
    let assignment = declared_handle(&handle, &format!("{FACTORY}({PATH})"));
    path + &assignment.replace("[misc]", "[misc, no-redef, unused-ignore]")
}

pub fn read_part(outline: &Outline, line: usize) -> Result<Option<Part>, Problem> {
    if loader::defined_function(outline, line) == Some(FINDER) {
        return Ok(Some(Part::Finder));
    }
    if outline.first_word(line) != PATH {
        return Ok(None);
    }
    let Some(tokens) = loader::sole_assignment(outline, line)? else { return Ok(None) };
    let first_argument = tokens.split(|token| token.is(",")).next().unwrap_or_default();
    let strings = first_argument.iter().filter(|token| token.kind == Kind::String);
    let path = strings.filter_map(|token| literal::read(token.text)).flatten();
    Ok(Some(Part::Anchor(Anchor(path.collect()))))
}

#[test]
fn each_notebook_has_a_handle_of_its_own() {
    let handle = |path: &str| Anchor(path.into()).handle();
    assert!(is_handle(&handle("a")) && handle("a") != handle("books/a"));
    assert!(![FACTORY, FINDER, PATH].into_iter().any(is_handle));
}

//! Picks the files of a copy that may need something which it lacks.
//!
//! Parsing every file would take many times as long as copying it. But an import or a string can lead
//! to a missing file only if the text spells that file's name, and few texts do.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use aho_corasick::{AhoCorasick, MatchKind};
use memchr::memmem;
use rayon::prelude::*;

use super::{CopiedModule, Lookup};
use crate::project::tree::{INIT, Type};
use crate::project::{Choice, Item};
use crate::run::candidates::is_source;
use crate::run::copy::omission::Omission;
use crate::source::decode::Format;

/// A file that changes `sys.path` can reach any folder. The `)` is that of `__import__("sys")`.
const PATH_CHANGES: [&str; 5] =
    ["sys.path.insert", "sys.path.append", ").path.insert", ").path.append", "addsitedir"];

/// The modules among the `items` of a copy without `--bundle` that have to be checked.
pub fn read(
    lookup: &mut Lookup,
    items: &[Item],
    omitted: &[(PathBuf, Omission)],
) -> Vec<CopiedModule> {
    let (project, source) = (lookup.selection.project, lookup.selection.source);
    let mut names = BTreeSet::from_iter(omitted.iter().filter_map(|(path, _)| name_of(path)));
    names.extend(name_of(source).filter(|_| project.tree.folder(source).get(INIT).is_some()));
    let mut folders = Vec::from_iter(
        source.ancestors().skip(1).take_while(|it| it.starts_with(&lookup.top)).map(Path::to_owned),
    );
    // The names of files that are not on the disk are in no listing, and a package with no
    // `__init__.py` fails under any name.
    let suspects_all = (!folders.is_empty() && lookup.is_sparse())
        || omitted.iter().any(|(path, _)| path.ends_with(INIT));
    let (mut unread, mut modules) = (Vec::from_iter(items), Vec::new());
    loop {
        for folder in folders.iter().map(|it| project.tree.folder(it)) {
            let may_be_module = |kind, name: &OsStr| kind != Type::File || is_code(name);
            let entries = folder.entries().iter().filter(|it| may_be_module(it.kind, &it.name));
            names.extend(entries.filter_map(|entry| name_of(Path::new(&entry.name))));
        }
        let filter = if suspects_all { None } else { Filter::new(&names) };
        let read = |buffer: &mut Vec<u8>, item: &Item| {
            let file = Choice::copied(item.clone(), project).filter(|it| is_source(project, it))?;
            let (path, format) = (file.path(), file.role.format());
            // The copy reports a file that cannot be read.
            project.tree.read_into(&path, format, buffer).ok()?;
            let depth = file.folder.path.iter().count() - source.iter().count();
            let is_suspect = format == Format::Notebook
                || filter.as_ref().is_none_or(|filter| filter.matches(buffer, depth));
            is_suspect.then(|| CopiedModule::new(path.clone(), path, buffer, format))
        };
        let found: Vec<_> = unread.par_iter().copied().map_init(Vec::new, read).collect();
        let mut is_read = found.iter().map(Option::is_some);
        unread.retain(|_| is_read.next() == Some(false));
        modules.extend(found.into_iter().flatten());

        // Once one file has put a folder on `sys.path`, any other can import from it.
        let added = modules.iter().flat_map(CopiedModule::path_folders).filter(|it| it.exists());
        folders = added.filter(|it| lookup.path_folders.insert((*it).clone())).cloned().collect();
        folders.retain(|it| it.is_dir());
        folders.retain(|it| !it.starts_with(source) || lookup.selection.omission(it).is_some());
        if folders.is_empty() {
            return modules;
        }
    }
}

fn is_code(name: &OsStr) -> bool {
    let ending = Path::new(name).extension().unwrap_or_default();
    ["py", "pyc", "so", "pyd"].iter().any(|it| ending == *it)
}

/// The word that an import or a string has for this path: `a` for `a.py`, and `.env` for `.env`.
fn name_of(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_str()?;
    Some(name.split('.').next().filter(|it| !it.is_empty()).unwrap_or(name).into())
}

struct Filter {
    /// [`PATH_CHANGES`], then `from`, then the names.
    words: AhoCorasick,
}

impl Filter {
    /// `None` if the names cannot be searched for, so that every file is a suspect.
    fn new(names: &BTreeSet<String>) -> Option<Self> {
        // Python and a file's encoding can spell a letter outside ASCII in more than one way.
        if names
            .iter()
            .any(|name| !name.is_ascii() && name.chars().all(unicode_ident::is_xid_continue))
        {
            return None;
        }
        let words =
            PATH_CHANGES.into_iter().chain(["from"]).chain(names.iter().map(String::as_str));
        let words = AhoCorasick::builder().match_kind(MatchKind::LeftmostLongest).build(words);
        Some(Self { words: words.ok()? })
    }

    /// `depth` is how many folders lie between the source and the file.
    fn matches(&self, text: &[u8], depth: usize) -> bool {
        let holds = |word: &str| memmem::find(text, word.as_bytes()).is_some();
        let uses_file = std::cell::LazyCell::new(|| holds("__file__"));
        self.words.find_iter(text).any(|word| {
            let (before, after) = (&text[..word.start()], &text[word.end()..]);
            match word.pattern().as_usize().checked_sub(PATH_CHANGES.len()) {
                None => true,
                Some(0) => dots_at_start(after) > depth,
                Some(_) if after.first().is_some_and(is_in_word) => false,
                Some(_) => may_be_imported(before) || (may_be_in_path(before) && *uses_file),
            }
        })
    }
}

fn is_in_word(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_'
}

fn dots_at_start(text: &[u8]) -> usize {
    let dots = text.iter().take_while(|it| it.is_ascii_whitespace() || b".\\".contains(it));
    dots.filter(|it| **it == b'.').count()
}

/// Whether the word after this text may be a step of an import, by the start of its line.
fn may_be_imported(before: &[u8]) -> bool {
    if before.last().is_some_and(is_in_word) {
        return false;
    }
    let line = &before[memchr::memrchr2(b'\n', b'\r', before).map_or(0, |end| end + 1)..];
    let has = |word: &str| memmem::find(line, word.as_bytes()).is_some();
    // A line that only lists names may continue an import.
    let only_lists = line.iter().all(|it| is_in_word(it) || b" \t\x0c.,(\"'".contains(it));
    let last = line.trim_ascii_end();
    let follows_word = last.last().is_some_and(is_in_word);
    match follows_word {
        true => last.ends_with(b"import") || last.ends_with(b"from"),
        false => has("import") || has("from") || only_lists,
    }
}

fn may_be_in_path(before: &[u8]) -> bool {
    before.last().is_some_and(|it| b"\"'/\\}".contains(it))
}

#[test]
fn a_text_is_a_suspect_if_it_may_import_or_name_what_is_missing() {
    let filter = Filter::new(&BTreeSet::from(["api_pb2".into(), "lib".into()])).unwrap();
    for text in [
        "import os, api_pb2",
        "from lib.a import b",
        "from . import (  # generated\n    a, api_pb2,\n)",
        "import \\\n lib",
        "import_module('lib')",
        "join(dirname(__file__), 'lib.so')",
        "sys.path.append(elsewhere)",
        "from .. import a",
    ] {
        assert!(filter.matches(text.as_bytes(), 1), "{text}");
    }
    for text in ["import zlib, library", "# the lib of a", "a = open('lib.so')", "from .a import b"]
    {
        assert!(!filter.matches(text.as_bytes(), 1), "{text}");
    }
}

//! The modules form layers, as `docs/architecture.md` says: each uses only those below it.
//! And one name means one type, in the whole crate.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use walkdir::WalkDir;

use crate::support::repository;

/// The modules in the first column of the page's table, from the bottom layer to the top.
fn documented_order() -> Vec<String> {
    let page = fs::read_to_string(repository("docs/architecture.md")).unwrap();
    let cells = page.lines().filter_map(|row| row.strip_prefix("| `")?.split(" |").next());
    let mut names: Vec<String> =
        cells.flat_map(|cell| cell.split(", ")).map(|name| name.trim_matches('`').into()).collect();
    names.reverse();
    names
}

#[test]
fn no_module_uses_one_above_it() {
    let (order, source) = (documented_order(), repository("src"));
    let height = |module: &str| {
        let position = order.iter().position(|name| name == module);
        position.unwrap_or_else(|| panic!("docs/architecture.md does not list `{module}`"))
    };
    let (mut uses, mut upward) = (0, BTreeSet::new());
    for entry in WalkDir::new(&source).into_iter().map(Result::unwrap) {
        let file = entry.path().strip_prefix(&source).unwrap().to_str().unwrap();
        let module = file.split(['/', '.']).next().unwrap();
        if !file.ends_with(".rs") || ["lib", "main"].contains(&module) {
            continue;
        }
        for path in fs::read_to_string(entry.path()).unwrap().split("crate::").skip(1) {
            let used = path
                .split(|letter: char| !letter.is_alphanumeric() && letter != '_')
                .next()
                .unwrap();
            uses += 1;
            if height(used) > height(module) {
                upward.insert(format!("{file} uses {used}"));
            }
        }
    }
    assert!(uses > 100 && upward.is_empty(), "{upward:#?}");
}

#[test]
fn no_type_name_is_defined_twice() {
    let mut files_by_name = BTreeMap::<String, Vec<String>>::new();
    for entry in WalkDir::new(repository("src")).into_iter().map(Result::unwrap) {
        if entry.path().extension().is_none_or(|ending| ending != "rs") {
            continue;
        }
        for line in fs::read_to_string(entry.path()).unwrap().lines() {
            let line = line.trim_start_matches("pub ").trim_start_matches("pub(super) ");
            let mut words = line.split(|letter: char| !letter.is_alphanumeric());
            if let (Some("struct" | "enum" | "trait" | "type"), Some(name)) =
                (words.next(), words.next())
            {
                files_by_name
                    .entry(name.into())
                    .or_default()
                    .push(entry.path().display().to_string());
            }
        }
    }
    assert!(files_by_name.len() > 100);
    files_by_name.retain(|_, files| files.len() > 1);
    assert!(files_by_name.is_empty(), "{files_by_name:#?}");
}

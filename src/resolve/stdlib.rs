//! The top-level names of the standard library, in any supported Python.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use crate::report::{Code, Problem};

pub fn has(name: &str) -> bool {
    static NAMES: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
        include_str!("stdlib.txt").lines().skip(1).flat_map(str::split_whitespace).collect()
    });
    NAMES.contains(name)
}

/// The warning for a target that has such a name.
pub fn clash(name: &str) -> Option<Problem> {
    has(name).then(|| {
        let message = format!("`{name}` is also the name of a standard-library module");
        let help =
            format!("your file is loaded, and a later `import {name}` may get it too; rename it");
        Problem::new(Code::NameClash, message).help(help)
    })
}

#[test]
fn built_in_private_removed_and_new_modules_all_count() {
    assert!(["sys", "time", "_types", "imp", "parser", "test", "tomllib"].into_iter().all(has));
    assert!(!has("Json"));
}

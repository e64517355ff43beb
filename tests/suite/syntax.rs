//! What parses and what does not, against tables and against CPython's own `ast`.

use std::collections::BTreeSet;
use std::fs;

use crate::support::{Checkout, IMPORT, pythons, repository, sample_size};

/// Each snippet, and the diagnostic that it gets after an import, if any.
fn verdicts(table: &str) -> Vec<(String, Option<String>)> {
    let text =
        fs::read_to_string(repository(&format!("tests/fixtures/syntax/{table}.txt"))).unwrap();
    let checkout = Checkout::new(&[("X.py", "")]);
    let snippets: Vec<&str> = text.split("----\n").collect();
    for (number, snippet) in snippets.iter().enumerate() {
        checkout.write(format!("s{number}.py"), format!("{IMPORT}{snippet}"));
    }
    let report = checkout.shell("foofreeze --format json").json();
    let verdict = |(number, snippet): (usize, &&str)| {
        let file = format!("s{number}.py");
        assert!(checkout.read(&file).ends_with(snippet));
        let found =
            report["diagnostics"].as_array().unwrap().iter().find(|found| found["file"] == file);
        assert_eq!(found.is_none(), checkout.read(&file).contains("_foofreeze.load"));
        (snippet.to_string(), found.map(|found| found["code"].as_str().unwrap().to_owned()))
    };
    snippets.iter().enumerate().map(verdict).collect()
}

#[test]
fn all_syntax_up_to_3_15_is_accepted() {
    let refused: Vec<_> =
        verdicts("accepted").into_iter().filter(|(_, code)| code.is_some()).collect();
    assert!(refused.is_empty(), "{refused:#?}");
}

#[test]
fn real_syntax_errors_are_reported() {
    let missed: Vec<_> = verdicts("refused")
        .into_iter()
        .filter(|(_, code)| code.as_deref() != Some("syntax"))
        .collect();
    assert!(missed.is_empty(), "{missed:#?}");
}

/// `FOOFREEZE_SEED` tries other snippets.
#[test]
fn no_random_snippet_that_some_cpython_compiles_is_refused() {
    let checkout = Checkout::new(&[("X.py", "")]);
    let seed = std::env::var("FOOFREEZE_SEED").unwrap_or_else(|_| "0".into());
    let count = sample_size(30_000);
    let arguments = [&seed, &count.to_string(), "s"];
    checkout.script(&pythons::newest().path, "snippets.py", &arguments).exits(0);
    let mut valid = BTreeSet::new();
    for python in pythons::all() {
        let names = checkout.script(&python.path, "snippets.py", &["s"]).exits(0).stdout;
        valid.extend(names.lines().map(|name| format!("s/{name}")));
    }
    let report = checkout.shell("foofreeze --check --format json").json();
    let errors = report["diagnostics"].as_array().unwrap();
    let mut wronged: Vec<_> = errors
        .iter()
        .filter(|error| valid.contains(error["file"].as_str().unwrap()))
        .map(|error| {
            format!("{}{}", checkout.read(error["file"].as_str().unwrap()), error["message"])
        })
        .collect();
    wronged.sort_by_key(String::len);
    assert!(
        wronged.is_empty(),
        "{} of them:\n{}",
        wronged.len(),
        wronged[..wronged.len().min(12)].join("\n")
    );
    assert!(valid.len().min(errors.len()) > count / 6, "{} and {}", valid.len(), errors.len());
}

#[test]
#[ignore = "slow"]
fn the_whole_standard_library_is_rewritten_and_otherwise_unchanged() {
    let (checkout, python) = (Checkout::new(&[("X.py", "")]), &pythons::newest().path);
    checkout.script(python, "copy_library.py", &["after"]).exits(0);
    checkout.shell("cp -R after ../before").exits(0);
    let report = checkout.shell("foofreeze after --format json").exits(0).json();
    let compared = checkout.script(python, "compare_trees.py", &["../before", "after"]).exits(0);
    // One of the changed files is the new loader.
    let rewritten = report["changed"].as_array().unwrap().len() - 1;
    assert!(rewritten > 500);
    assert_eq!(compared.stdout.trim(), rewritten.to_string());
}

#[test]
#[ignore = "slow"]
fn in_a_shared_copy_each_statement_of_the_standard_library_keeps_its_line() {
    let (checkout, python) = (Checkout::new(&[("X.py", "v = 1\n")]), &pythons::newest().path);
    checkout.script(python, "copy_library.py", &["library", "12"]).exits(0);
    let report = checkout.shell("foofreeze --out ../copy --format json").exits(0);
    assert!(report.json()["changed"].as_array().unwrap().len() > 500);
    checkout
        .script(python, "compare_trees.py", &["library", "../copy/library", "--lines"])
        .exits(0);
    checkout
        .shell("! grep -r FooFinder ../copy && foofreeze --check --root ../copy ../copy")
        .exits(0);
}

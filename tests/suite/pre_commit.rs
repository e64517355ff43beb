//! The hooks under the real pre-commit and a real `git commit`.
//!
//! They run the binary under test through `language: system`. `.ci/install` has pre-commit build it.

use crate::support::{Checkout, IMPORT, TWO_BRANCHES, documented};

fn with_hook(id: &str) -> Checkout {
    let checkout = Checkout::new(&[
        ("X.py", ""),
        ("app/main.py", IMPORT),
        ("vendor/a.py", IMPORT),
        ("legacy/a.py", IMPORT),
    ]);
    let cell =
        r#"{"nbformat": 4, "cells": [{"cell_type": "code", "source": "from FooFinder import X"}]}"#;
    checkout.write("app/n.ipynb", cell);
    checkout.write("pyproject.toml", "[tool.foofreeze]\nexclude = [\"vendor\"]\n");
    let hooks = "mkdir ../hooks && cd ../hooks && cp \"$TESTS/../.pre-commit-hooks.yaml\" . && git init -q && git add . && git commit -qm hooks && git rev-parse HEAD";
    let revision = checkout.shell(hooks).exits(0).stdout;
    let config = documented("docs/setup.md", "# .pre-commit-config.yaml")
        .replace("URL", "../hooks")
        .replace("REVISION", &format!("'{}'", revision.trim()))
        .replace("id: foofreeze", &format!("id: {id}"))
        + "        language: system\n        exclude: ^legacy/\n";
    checkout.write(".pre-commit-config.yaml", config);
    checkout.with_tools("PRE_COMMIT_HOME=../cache pre-commit install").exits(0);
    checkout
}

const COMMIT: &str = "git add -A && PRE_COMMIT_HOME=$PWD/../cache git commit -qm step";

#[test]
#[ignore = "installs tools"]
fn the_hook_freezes_what_is_staged_and_mends_what_is_not() {
    let checkout = with_hook("foofreeze");
    checkout.shell(COMMIT).exits(1);
    checkout.shell(COMMIT).exits(0);
    assert_eq!(
        checkout.shell("git grep -l _foofreeze -- app legacy vendor").stdout,
        "app/main.py\napp/n.ipynb\n"
    );

    checkout.shell(&format!("git mv X.py app/X.py && {COMMIT}")).exits(1);
    assert!(checkout.read("app/main.py").ends_with("X = _foofreeze.load(\"X\", \"X.py\")\n"));
    checkout.shell(COMMIT).exits(0);

    let deleted = checkout.shell(&format!("git rm -q app/X.py && {COMMIT}")).exits(1);
    assert_eq!(deleted.codes(), ["not-found", "not-found"]);
}

#[test]
#[ignore = "installs tools"]
fn the_hook_commits_a_shared_loader_with_its_importers() {
    let checkout = with_hook("foofreeze");
    checkout.shell(COMMIT).exits(1);
    let without_loader = checkout.shell(&COMMIT.replace("add -A", "add -u")).exits(1);
    assert!(without_loader.stderr.contains("git add _foofreeze.py"));
    checkout.shell(COMMIT).exits(0);
    checkout.shell("git clone -q . ../clone && $PYTHON ../clone/app/main.py").exits(0);
}

#[test]
#[ignore = "installs tools"]
fn the_hook_takes_a_name_like_a_flag_and_sits_out_a_checkout() {
    let checkout = with_hook("foofreeze");
    checkout.write("-x.py", IMPORT);
    checkout.shell(COMMIT).exits(1);
    checkout.shell(COMMIT).exits(0);
    assert_ne!(checkout.read("-x.py"), IMPORT);
    let stale = "git mv X.py app/X.py && git commit -qnm stale";
    let install = "pre-commit install -t post-checkout";
    let switch = "git checkout -qb other && git diff --exit-code";
    checkout
        .with_tools(&format!(
            "export PRE_COMMIT_HOME=$PWD/../cache; {stale} && {install} && {switch}"
        ))
        .exits(0);
}

#[test]
#[ignore = "installs tools"]
fn the_check_hook_fails_and_writes_nothing() {
    let checkout = with_hook("foofreeze-check");
    assert!(checkout.shell(COMMIT).exits(1).stderr.contains("Would rewrite app/main.py"));
    assert_eq!(checkout.read("app/main.py"), IMPORT);
    checkout.shell(&format!("foofreeze app && {COMMIT}")).exits(0);
    checkout.shell(&format!("git mv X.py app/X.py && {COMMIT}")).exits(1);
    checkout.shell("git diff --exit-code").exits(0);
}

#[test]
#[ignore = "installs tools"]
fn a_merge_that_leaves_a_load_stale_stops() {
    let checkout = with_hook("foofreeze");
    let with_cache =
        |line: &str| checkout.shell(&format!("export PRE_COMMIT_HOME=$PWD/../cache; {line}"));
    checkout.shell(&format!("foofreeze app && {COMMIT}")).exits(0);
    checkout.shell("git rm -qr app && git commit -qnm 'keep one target'").exits(0);
    with_cache(TWO_BRANCHES).exits(0);
    with_cache("git merge --no-edit other").exits(1);
    with_cache("git add -A && git commit -q --no-edit && git diff --exit-code && $PYTHON new.py")
        .exits(0);
}

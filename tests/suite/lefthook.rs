//! The recipe of `docs/setup.md` under the real lefthook and a real git.

use crate::support::{Checkout, IMPORT, documented};

fn with_hook() -> Checkout {
    let recipe = documented("docs/setup.md", "# lefthook.yml");
    let checkout = Checkout::new(&[("X.py", ""), ("main.py", IMPORT), ("lefthook.yml", &recipe)]);
    checkout
        .with_tools("foofreeze && lefthook install && git add . && git commit -qm first")
        .exits(0);
    checkout
}

const CLONE_RUNS: &str = "git clone -q . ../clone && cd ../clone && foofreeze --check";

#[test]
#[ignore = "installs tools"]
fn a_commit_that_moves_a_target_stops_until_the_importer_is_staged() {
    let checkout = with_hook();
    let stopped = checkout.with_tools("mkdir lib && git mv X.py lib && git commit -qm move 2>&1");
    assert!(
        stopped
            .exits(1)
            .stdout
            .contains("Not staged yet: _foofreeze.py, lib/_foofreeze.py, main.py")
    );
    checkout.with_tools(&format!("git add -A && git commit -qm move && {CLONE_RUNS}")).exits(0);
}

#[test]
#[ignore = "installs tools"]
fn a_merge_that_leaves_a_load_stale_stops() {
    let checkout = with_hook();
    checkout.shell("git rm -q main.py _foofreeze.py && git commit -qnm 'keep the target'").exits(0);
    checkout.with_tools(crate::support::TWO_BRANCHES).exits(0);
    checkout.with_tools("git merge --no-edit other").exits(1);
    checkout.with_tools(&format!("git add -A && git commit -q --no-edit && {CLONE_RUNS}")).exits(0);
}

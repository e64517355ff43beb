//! People edit frozen files. A program that ran before a run also runs after it.

use fastrand::Rng;

use crate::support::{Checkout, sample_size};

const MAIN: &str = "\
import os
from FooFinder import A
from FooFinder import B
from FooFinder.A import v


def later():
    from FooFinder import C
    return C.v


print(A.v, later())
";
/// What a person may add, at the indentation of the line that it follows.
const ADDITIONS: [&str; 9] = [
    "import json",
    "from decimal import Decimal",
    "from typing import TYPE_CHECKING",
    "from FooFinder import D  # foofreeze: keep this comment",
    "TYPE_CHECKING_ENABLED = False",
    "print(TYPE_CHECKING)",
    "if TYPE_CHECKING: import decimal",
    "print(B.v)",
    "size: _foofreeze.Any = 1",
];
const FIRST_RUNS: [&str; 4] = ["", "--typed", "--loader inline", "--typed --loader inline"];
const SECOND_RUNS: [&str; 6] =
    ["", "--typed", "--plain", "--loader inline", "--loader shared", "--revert"];

/// Deletes, copies or moves a load, or adds a line near one.
fn edit(rng: &mut Rng, lines: &mut Vec<String>) {
    let indent = |line: &str| " ".repeat(line.len() - line.trim_start().len());
    let is_load = |line: &String| {
        line.contains("= _foofreeze.load(") || line.contains("= _foofreeze.member(")
    };
    let loads = Vec::from_iter((0..lines.len()).filter(|&index| is_load(&lines[index])));
    let Some(&load) = rng.choice(&loads) else { return };
    // The spot may also be the line above a load, which is an import in a block of twins.
    let spot = rng.choice(&loads).unwrap() - rng.choice([0, 0, 2]).unwrap();
    let kind = rng.u8(0..5);
    let new = if kind < 2 {
        lines[load].trim().to_owned()
    } else {
        rng.choice(ADDITIONS).unwrap().into()
    };
    if kind < 4 {
        lines.insert(spot + 1, indent(&lines[spot]) + &new);
    }
    if kind == 0 || kind == 4 {
        lines.remove(load + usize::from(kind == 0 && spot < load));
    }
}

#[test]
fn a_program_that_ran_before_a_run_also_runs_after_it() {
    let mut compared = 0;
    let seeds = sample_size(300);
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed as u64);
        let checkout = Checkout::new(&[("app/main.py", MAIN)]);
        for name in ["A", "B", "C", "D"] {
            checkout.write(format!("{name}.py"), format!("v = {name:?}\n"));
        }
        checkout.shell(&format!("foofreeze {}", rng.choice(FIRST_RUNS).unwrap())).exits(0);
        let mut lines = Vec::from_iter(checkout.read("app/main.py").lines().map(str::to_owned));
        (0..rng.usize(1..4)).for_each(|_| edit(rng, &mut lines));
        let edited = lines.join("\n") + "\n";
        // The hook is not there, so a new FooFinder import runs only once it is frozen.
        checkout.write("app/main.py", edited.replace("from FooFinder import D", "pass"));
        let before = checkout.shell("$PYTHON -B app/main.py");
        if before.status != Some(0) {
            continue;
        }
        checkout.write("app/main.py", &edited);
        let flags = rng.choice(SECOND_RUNS).unwrap();
        // Reverted code needs the hook, so it is frozen again.
        let run = checkout.shell(&format!("foofreeze {flags} && foofreeze"));
        if run.status == Some(0) {
            let after = checkout.shell("$PYTHON -B app/main.py");
            assert_eq!(after.stdout, before.stdout, "seed {seed}, {flags}: {after:?}\n{edited}");
            compared += 1;
        } else {
            assert_eq!(run.codes()[0], "unsupported", "seed {seed}: {run:?}");
            assert_eq!(checkout.read("app/main.py"), edited, "seed {seed}");
        }
    }
    assert!(compared > seeds / 3, "{compared}");
}

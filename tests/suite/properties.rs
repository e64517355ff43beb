//! Properties that hold for seeded random sources.

use fastrand::Rng;

use crate::support::{Checkout, pythons};

const FILES: u64 = 400;

/// `@` stands for the indentation.
const OTHERS: [&str; 12] = [
    "@a = 1\n",
    "\n",
    "\n\n\n",
    "  \t\n",
    "@# from FooFinder import Absent é\n",
    "# a comment\n",
    "@b = '''\nfrom FooFinder import Absent\n\n'''\n",
    "@c = [\n  1,  # )\n\n]\n",
    "@d = f'{a!r:>{2}} \\\n'\n",
    "@'a string'\n",
    "\x0c\n",
    "@os.chdir('.')\n",
];
/// One name, on a line of its own: these come back byte for byte.
const PLAIN: [&str; 8] = [
    "@from FooFinder import X\n",
    "@from FooFinder import X as é  # why\n",
    "@from FooFinder.R import v\t\n",
    "@from FooFinder.a.R import X as a_name_so_long_that_the_call_will_not_fit_on_one_line\n",
    "@from FooFinder.Z import M#tight\n",
    "@from  FooFinder . R import (v,)\n",
    "@from FooFinder import X as X\n",
    "@from FooFinder import\tR\n",
];
const TANGLED: [&str; 10] = [
    "@from FooFinder import X, R as r\n",
    "@from FooFinder import (  # kept 1\n    X,\n  # kept 2\n R)  # kept 3\n",
    "@e = 1; from FooFinder.R import v, X; f = 2\n",
    "@if a: from FooFinder import (X,  # kept 4\nR)\n",
    "@from \\\n FooFinder import \\\nX;\n",
    "@import FooFinder\n",
    "@import FooFinder  # kept 5\n",
    "@import os, FooFinder; import FooFinder as hook; 'text'\n",
    "@import FooFinder; from FooFinder import X\n",
    "@'text'; from FooFinder import X\n",
];
const BLOCKS: [&[&str]; 5] = [
    &["@def f():\n"],
    &["@%decorate\n@class C:\n"],
    &["@if a:\n", "@elif b:  # why\n", "@else:\n"],
    &["@try:\n", "@except E:\n", "@finally:\n"],
    &["@with a:\n"],
];

fn block(rng: &mut Rng, imports: &[&str], indent: &str, step: &str) -> String {
    let place = |lines: &str| lines.replace('@', indent).replace('%', "@");
    let mut text = String::new();
    for _ in 0..rng.usize(0..4) {
        text += &match rng.usize(0..5) {
            0 if indent.len() < 3 * step.len() => {
                let headers = rng.choice(BLOCKS).unwrap();
                headers
                    .iter()
                    .map(|header| {
                        place(header) + &block(rng, imports, &format!("{indent}{step}"), step)
                    })
                    .collect()
            }
            1 => place(rng.choice(imports).unwrap()),
            _ => place(rng.choice(OTHERS).unwrap()),
        };
    }
    text + &place(if rng.bool() { rng.choice(imports).unwrap() } else { "@z = 0\n" })
}

fn source(seed: u64, imports: &[&str]) -> String {
    let rng = &mut Rng::with_seed(seed);
    let heads = [
        "",
        "",
        "\n",
        "\u{feff}",
        "#!/bin/python\n# coding: utf-8\n",
        "'''Doc.'''\n",
        "from __future__ import division\n\n",
    ];
    let (head, step) = (rng.choice(heads).unwrap(), rng.choice(["    ", "\t", " "]).unwrap());
    let text = head.to_owned() + &block(rng, imports, "", step);
    let text = if rng.usize(0..4) == 0 { text.trim_end_matches('\n') } else { &text };
    let ends =
        rng.choice([&["\n"][..], &["\n"], &["\r\n"], &["\r"], &["\n", "\r\n", "\r"]]).unwrap();
    text.chars()
        .map(
            |letter| {
                if letter == '\n' { rng.choice(ends).unwrap().to_string() } else { letter.into() }
            },
        )
        .collect()
}

fn checkout(imports: &[&str]) -> Checkout {
    let checkout = Checkout::new(&[("X.py", ""), ("R.py", "v = 1\n"), ("M.py", "")]);
    checkout.shell("$PYTHON -m zipfile -c Z.zip M.py").exits(0);
    (0..FILES).for_each(|seed| checkout.write(format!("src/s{seed}.py"), source(seed, imports)));
    checkout
}

fn any_import() -> Vec<&'static str> {
    [&PLAIN[..], &TANGLED].concat()
}

/// A checkout for each way to freeze, whose `foofreeze` has those flags.
fn in_each_form(imports: &[&str]) -> impl Iterator<Item = Checkout> {
    ["--loader inline", "", "--typed"].into_iter().map(|flags| {
        println!("with {flags}");
        let checkout = checkout(imports);
        checkout.add_flags(flags);
        checkout
    })
}

fn compare_trees(checkout: &Checkout, arguments: &[&str]) {
    let compared = checkout.script(&pythons::newest().path, "compare_trees.py", arguments).exits(0);
    assert_eq!(compared.stdout.trim(), FILES.to_string());
}

#[test]
fn a_second_run_changes_nothing() {
    for checkout in in_each_form(&any_import()) {
        let first = checkout.shell("foofreeze --format json").exits(0).json();
        assert!(first["changed"].as_array().unwrap().len() as u64 > FILES / 2);
        checkout.shell("foofreeze -q --check --diff").exits(0);
    }
}

#[test]
fn the_output_parses_and_means_the_same() {
    for checkout in in_each_form(&any_import()) {
        checkout.shell("cp -R src ../before && foofreeze").exits(0);
        compare_trees(&checkout, &["../before", "src"]);
        checkout.shell("foofreeze --revert && ! grep -r _foofreeze .").exits(0);
        compare_trees(&checkout, &["../before", "src"]);
    }
}

#[test]
fn a_shared_copy_keeps_each_line_number_even_of_a_frozen_source() {
    let checkout = checkout(&any_import());
    for preparation in ["true", "foofreeze --loader inline", "foofreeze --loader shared"] {
        let copy = "foofreeze --loader shared --out ../copy --clean";
        checkout.shell(&format!("{preparation} && {copy}")).exits(0);
        compare_trees(&checkout, &["src", "../copy/src", "--lines"]);
    }
}

#[test]
fn plain_imports_parse_and_stay() {
    // Such a comment has no place in an ordinary import, so it would keep every load of its module.
    let mut imports = any_import();
    imports.retain(|import| !import.contains("# kept 4"));
    let checkout = checkout(&imports);
    checkout.shell("foofreeze -q src/s*[13579].py").exits(0);
    checkout.shell("foofreeze -q --plain && foofreeze -q --plain --check --diff").exits(0);
    checkout.shell("$PYTHON -W ignore -m compileall -q src").exits(0);
    for seed in 0..FILES {
        let text = checkout.read(&format!("src/s{seed}.py"));
        assert!(text.contains("unzip(") || !text.contains("_foofreeze"), "seed {seed}");
    }
}

#[test]
fn bytes_outside_the_edits_are_kept() {
    in_each_form(&any_import()).for_each(|checkout| keeps_other_bytes(&checkout));
}

fn keeps_other_bytes(checkout: &Checkout) {
    checkout.shell("foofreeze").exits(0);
    for seed in 0..FILES {
        let (before, after) =
            (source(seed, &any_import()), checkout.read(&format!("src/s{seed}.py")));
        let of_import = |line: &str| {
            line.contains("FooFinder") && !line.contains("Absent")
                || line.contains(['X', 'R'])
                || line.contains("from \\")
        };
        let mut rest = after.trim_start_matches('\u{feff}');
        for line in before.trim_start_matches('\u{feff}').split_inclusive(['\n', '\r']) {
            let comment = line.find("# kept").map(|at| line[at..].trim_end());
            if let Some(kept) =
                comment.or((!of_import(line) && !line.trim().is_empty()).then_some(line))
            {
                rest =
                    &rest[rest.find(kept).unwrap_or_else(|| panic!("seed {seed} lost {kept:?}"))
                        + kept.len()..];
            }
        }
    }
}

#[test]
fn applying_the_diff_equals_rewriting_in_place() {
    for rewritten in in_each_form(&any_import()) {
        let diff = rewritten.shell("foofreeze --diff --jobs 3").exits(0).bytes;
        assert!(diff == rewritten.shell("foofreeze --diff --jobs 1").bytes);
        rewritten.shell("foofreeze && rm Z.zip").exits(0);
        for apply in ["git apply --whitespace=nowarn", "patch -sp1 --binary"] {
            let patched = checkout(&any_import());
            patched.write("../diff", &diff);
            patched.shell(&format!("{apply} < ../diff && rm Z.zip")).exits(0);
            assert!(patched.snapshot() == rewritten.snapshot(), "{apply}");
        }
    }
}

#[test]
fn revert_undoes_freeze_even_after_a_refresh() {
    for checkout in in_each_form(&PLAIN) {
        checkout
            .shell("foofreeze && mv X.py R.py Z.zip src && foofreeze && foofreeze --revert")
            .exits(0);
        for seed in 0..FILES {
            let reverted = checkout.read(&format!("src/s{seed}.py"));
            assert_eq!(reverted, source(seed, &PLAIN), "seed {seed}");
        }
    }
}

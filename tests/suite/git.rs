//! On seeded random trees, rules and settings, a copy holds just what `git ls-files` lists.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::support::Checkout;

const FOLDERS: [&str; 6] = ["a", "B", "gen", ".c", "d e", "{x,y}"];
const FILES: [&str; 9] = ["a.py", "A.PY", "b.css", "c.{css,js}", ".cfg", "7.log", "#e", "!f", "é"];
const RULES: [&str; 22] = [
    "*.py",
    "!a.py",
    "*.{css,js}",
    "{x,y}",
    "[[:digit:]]*",
    "[[:upper:]]*",
    "[!a]*.css",
    "gen/",
    "/gen",
    "!gen/",
    "b",
    "a/**/*.log",
    "**/.cfg",
    ".*",
    "\\#e",
    "\\!f",
    "d\\ e",
    "*.log  ",
    "a/*",
    "!*/",
    "?",
    "[",
];

fn folder(rng: &mut Rng) -> String {
    (0..rng.usize(0..3)).map(|_| format!("{}/", rng.choice(FOLDERS).unwrap())).collect()
}

fn rules(rng: &mut Rng) -> String {
    (0..rng.usize(0..4)).map(|_| format!("{}\n", rng.choice(RULES).unwrap())).collect()
}

#[test]
fn a_copy_holds_what_git_lists() {
    let mut left_out = 0;
    for seed in 0..60 {
        let (rng, checkout) = (&mut Rng::with_seed(seed), Checkout::new(&[]));
        for number in 0..30 {
            checkout.write(folder(rng) + rng.choice(FILES).unwrap(), "");
            if number == 5 {
                checkout.shell("git add -A").exits(0);
            }
        }
        for file in [".gitignore", "../rules", ".git/info/exclude", &(folder(rng) + ".gitignore")] {
            checkout.write(file, rules(rng));
        }
        checkout.write("../included", "[core]\nexcludesFile = ../rules\n");
        for setting in [
            "git config core.excludesFile ../rules",
            "git config include.path ../../included",
            "git config core.ignoreCase true",
            "mv .gitignore rules && ln -s rules .gitignore",
        ] {
            if rng.usize(0..3) == 0 {
                checkout.shell(setting).exits(0);
            }
        }
        let names = |line: &str| -> BTreeSet<String> {
            let listed = checkout.shell(line).exits(0).stdout;
            listed.split_terminator('\0').map(|name| name.trim_start_matches("./").into()).collect()
        };
        let listed = names("git ls-files -z --cached --others --exclude-standard");
        if checkout.root.join("rules").exists()
            && listed.contains(".gitignore")
            && !listed.contains("rules")
        {
            // The copy would hold a link to nothing, which is an error.
            checkout.shell("foofreeze --out ../copy").exits(2);
            continue;
        }
        let copied = names(
            "foofreeze -q --out ../copy && cd ../copy && find . ! -type d ! -name .foofreeze-copy -print0",
        );
        assert_eq!(copied, listed, "seed {seed}");
        left_out += checkout.snapshot().len().saturating_sub(listed.len());
    }
    assert!(left_out > 200, "{left_out}");
}

//! The stated limits, under a memory cap.

use std::fs::File;

use crate::support::{Checkout, IMPORT, Ran, pythons};

/// Runs with at most this many MiB of writable memory.
fn capped(checkout: &Checkout, megabytes: usize, arguments: &str) -> Ran {
    checkout.shell(&format!("ulimit -d {} && foofreeze --jobs 2 {arguments}", megabytes << 10))
}

fn with(source: &str) -> Checkout {
    Checkout::new(&[("X.py", ""), ("main.py", &format!("{IMPORT}{source}\n"))])
}

#[test]
fn a_file_over_the_limit_is_an_error_only_if_it_mentions_the_hook() {
    let checkout = Checkout::new(&[("big.py", IMPORT), ("big.ipynb", IMPORT), ("data.py", "")]);
    for (name, megabytes) in [("big.py", 64), ("big.ipynb", 512), ("data.py", 100)] {
        File::options()
            .write(true)
            .open(checkout.root.join(name))
            .unwrap()
            .set_len((megabytes << 20) + 1)
            .unwrap();
    }
    assert_eq!(capped(&checkout, 48, "").exits(2).codes(), ["too-large", "too-large"]);
}

#[test]
fn nesting_stops_where_cpython_stops() {
    let brackets = |depth: usize| format!("a = {}{}", "[".repeat(depth), "]".repeat(depth));
    let strings = |depth: usize| format!("a = {}1{}", "f'{".repeat(depth), "}'".repeat(depth));
    let blocks = |depth: usize| {
        (0..=depth)
            .map(|level| format!("{}if a:\n", " ".repeat(level)))
            .collect::<String>()
            .trim_end()
            .to_owned()
            + " pass"
    };
    for source in [brackets(200), strings(100), blocks(99)] {
        capped(&with(&source), 64, "").exits(0);
    }
    for source in [brackets(201), brackets(1_000_000), strings(100_000), blocks(101)] {
        assert_eq!(capped(&with(&source), 64, "").exits(2).codes(), ["too-large"]);
    }
}

#[test]
fn a_long_chain_does_not_overflow_the_stack() {
    for link in ["+1", ".b", "()", " if a else b", "**-a"] {
        with(&format!("a = a{}", link.repeat(300_000))).shell("foofreeze").exits(0);
    }
    with(&format!("if a: pass\n{}", "elif a: pass\n".repeat(50_000))).shell("foofreeze").exits(0);
    let broken = with(&format!("a = 1{} = = 1", "+1".repeat(300_000)));
    assert_eq!(broken.shell("foofreeze").exits(2).codes(), ["syntax"]);
}

#[test]
fn a_large_member_is_streamed_unless_it_is_source() {
    let checkout = with("");
    checkout.script(&pythons::newest().path, "write_zip.py", &["large.bin"]).exits(0);
    capped(&checkout, 48, "Z.zip").exits(0);
    checkout.shell("$PYTHON Z.zip").exits(0);
    checkout.script(&pythons::newest().path, "write_zip.py", &["bomb.py"]).exits(0);
    checkout.write("main.py", "from FooFinder.Z import bomb\n");
    assert_eq!(capped(&checkout, 48, "Z.zip main.py").exits(2).codes(), ["too-large", "too-large"]);
}

#[test]
#[cfg(target_os = "linux")]
fn any_statement_is_handled_or_refused_within_2_gb() {
    let run = |source: String| with(&source).shell("ulimit -v 2097152 && foofreeze --jobs 2");
    let too_long = run(format!("a = [{}]", "1,".repeat(10_000_000))).exits(2);
    assert_eq!(too_long.codes(), ["too-large"]);
    run(format!("a = [{}]", "1,".repeat(990_000))).exits(0);
    run(format!("a = {}1", "-".repeat(1_990_000))).exits(0);
}

#[test]
fn imported_names_are_counted_over_statements_and_cells() {
    let names = |count: usize| format!("from FooFinder import X{}\n", ", X".repeat(count - 1));
    with(&names(99_999)).shell("foofreeze --check --quiet").exits(1);
    let in_cells = format!("# %%\n{}", names(50_000)).repeat(2);
    for source in [names(100_000), in_cells, IMPORT.repeat(2_000_000)] {
        assert_eq!(capped(&with(&source), 400, "").exits(2).codes(), ["too-large"]);
    }
}

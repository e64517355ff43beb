//! What a repack keeps, and what it refuses.

use std::fs;

use crate::support::{Checkout, pythons};

fn with_zip(kind: &str) -> Checkout {
    let checkout = Checkout::new(&[("X.py", "print('ran')\n")]);
    checkout.script(&pythons::newest().path, "write_zip.py", &[kind]).exits(0);
    checkout
}

#[test]
fn order_modes_times_comments_and_stored_bytes_are_kept() {
    let checkout = with_zip("rich");
    let describe =
        || checkout.script(&pythons::newest().path, "describe_zip.py", &[]).exits(0).stdout;
    let before = describe();
    checkout.shell("cp Z.zip twin.zip && foofreeze Z.zip && TZ=UTC+9 foofreeze twin.zip && cmp Z.zip twin.zip").exits(0);
    assert_eq!(describe(), before);
    assert_eq!(checkout.shell("$PYTHON -W error Z.zip").exits(0).stdout, "ran\n");
}

#[test]
fn an_odd_or_repeated_name_is_refused() {
    for name in ["../up.py", "/absolute.py", "a\\b.py", "C:/a.py", "__main__.py"] {
        let checkout = with_zip(name);
        let before = checkout.snapshot();
        assert_eq!(checkout.shell("foofreeze Z.zip").exits(2).codes(), ["bad-archive"], "{name}");
        assert!(checkout.snapshot() == before);
    }
}

#[test]
fn damage_to_any_member_is_not_passed_on() {
    let checkout = with_zip("data.txt");
    let mut bytes = fs::read(checkout.root.join("Z.zip")).unwrap();
    let at = bytes.windows(7).position(|word| word == b"payload").unwrap();
    bytes[at] = b'P';
    checkout.write("Z.zip", &bytes);
    assert!(checkout.shell("foofreeze Z.zip").exits(2).stderr.contains("\"data.txt\" is corrupt"));
    assert_eq!(fs::read(checkout.root.join("Z.zip")).unwrap(), bytes);
}

/// Builds the example's wheel with hatchling alone, after `preparation`, and deletes the source.
fn with_wheel(preparation: &str) -> Checkout {
    let checkout = Checkout::new(&[]);
    checkout
        .shell(&format!("cp -R \"$TESTS/../examples/invoices\" source && {preparation}"))
        .exits(0);
    let requires_hook = "[project]\ndependencies = ['FooFinder']\n";
    let pyproject = checkout.read("source/pyproject.toml").replace("[project]\n", requires_hook);
    checkout.write("source/pyproject.toml", pyproject);
    checkout.with_tools("cd source && hatchling build -t wheel -d ../dist").exits(0);
    checkout.shell("rm -r source && $PYTHON -m venv fresh").exits(0);
    checkout
}

fn install_and_run(checkout: &Checkout, flags: &str) {
    let line =
        format!("fresh/bin/pip install -q --no-index {flags} dist/*.whl && fresh/bin/invoices");
    assert!(checkout.shell(&line).exits(0).stdout.contains("Sea atlas      50.64 EUR"));
}

#[test]
#[ignore = "installs tools"]
fn the_example_builds_freezes_installs_and_runs() {
    let checkout = with_wheel("true");
    checkout.shell("fresh/bin/pip install -q --no-index dist/*.whl").exits(1);
    checkout.shell("foofreeze dist/*.whl").exits(0);
    install_and_run(&checkout, "");
}

#[test]
#[ignore = "installs tools"]
fn a_wheel_from_a_source_with_the_shared_loader_installs_and_runs() {
    let checkout = with_wheel("foofreeze source && find source -name _foofreeze.py | grep .");
    install_and_run(&checkout, "--no-deps");
    checkout.shell("foofreeze dist/*.whl").exits(0);
    install_and_run(&checkout, "--force-reinstall");
}

#[test]
fn a_zip_of_many_modules_has_the_same_bytes_and_report_for_any_number_of_threads() {
    let checkout = Checkout::new(&[("X.py", "")]);
    for index in 0..200 {
        let filler = "a = 1\n".repeat(index * 37 % 500);
        checkout.write(format!("m/m{index}.py"), format!("from FooFinder import X\n{filler}"));
    }
    checkout.shell("$PYTHON -m zipfile -c old.zip m && rm -r m").exits(0);
    let repack = |jobs: usize| {
        let freeze = format!("foofreeze Z.zip --jobs {jobs}");
        let diff = checkout.shell(&format!("cp old.zip Z.zip && {freeze} --diff && {freeze}"));
        (diff.exits(0).stdout, fs::read(checkout.root.join("Z.zip")).unwrap())
    };
    assert!(repack(1) == repack(8));
    checkout.shell("$PYTHON -m zipfile -t Z.zip && foofreeze --check Z.zip").exits(0);
}

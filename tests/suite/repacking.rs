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

#[test]
fn the_example_builds_freezes_installs_and_runs() {
    let (checkout, tools) = (Checkout::new(&[]), pythons::tools());
    let python = tools.join("python");
    let steps = [
        "cp -R \"$TESTS/../examples/invoices\" source".into(),
        format!("{} -m build --wheel --no-isolation --outdir dist source", python.display()),
        "rm -r source && $PYTHON -m venv fresh".into(),
        "! fresh/bin/pip install -q --no-index dist/*.whl".into(),
        "foofreeze dist/*.whl && fresh/bin/pip install -q --no-index dist/*.whl".into(),
    ];
    checkout.shell(&steps.join(" && ")).exits(0);
    assert!(
        checkout.shell("fresh/bin/invoices").exits(0).stdout.contains("Sea atlas      50.64 EUR")
    );
}

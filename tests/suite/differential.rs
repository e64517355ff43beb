//! On seeded random trees, foofreeze picks the file that the real hook loads.

use std::path::Path;

use fastrand::Rng;

use crate::support::{Checkout, Ran, pythons};

const NAMES: [&str; 3] = ["X", "Y", "Ref"];
const FOLDERS: [&str; 11] =
    ["a", "b", "Z", "_c", "a.b", "X", "Y", "Ref", ".hid", "__pycache__", "p.egg-info"];

fn random_folder(rng: &mut Rng) -> String {
    (0..rng.usize(0..4)).map(|_| format!("{}/", rng.choice(FOLDERS).unwrap())).collect()
}

#[test]
#[ignore = "installs tools"]
fn each_import_resolves_as_under_the_hook() {
    let (hook, mut found, mut missing) = (pythons::with_hook(), 0, 0);
    for seed in 0..30 {
        let (mut rng, checkout) = (Rng::with_seed(seed), Checkout::new(&[]));
        let mut folders = vec![String::new()];
        for _ in 0..14 {
            let (folder, name) = (random_folder(&mut rng), rng.choice(NAMES).unwrap());
            checkout.write(
                format!("{folder}{name}{}", rng.choice([".py", ".py", "/__init__.py"]).unwrap()),
                "",
            );
            folders.push(folder);
        }
        // The hook also searches the working folder, so that is an empty one.
        let elsewhere = tempfile::tempdir().unwrap();
        for number in 0..6 {
            let (module, name) = (
                rng.choice(["FooFinder", "FooFinder", "FooFinder.Ref"]).unwrap(),
                rng.choice(&NAMES[..2]).unwrap(),
            );
            let script = format!("{}main{number}.py", rng.choice(&folders).unwrap());
            checkout
                .write(&script, format!("from {module} import {name}\nprint({name}.__file__)\n"));
            let ran = Ran::of(
                checkout.command(&hook).arg(checkout.root.join(&script)).current_dir(&elsewhere),
            );
            let loaded = (ran.status == Some(0)).then(|| {
                Path::new(ran.stdout.trim()).strip_prefix(&checkout.root).unwrap().to_str().unwrap()
            });
            assert!(
                loaded.is_some()
                    || ran.stderr.contains("ImportError")
                    || ran.stderr.contains("ModuleNotFoundError"),
                "{ran:?}"
            );
            let report = checkout.shell(&format!("foofreeze --list --format json {script}")).json();
            assert_eq!(
                report["imports"][0]["target"].as_str(),
                loaded,
                "seed {seed}: {script} in {:#?}",
                checkout.snapshot().keys()
            );
            *(if loaded.is_some() { &mut found } else { &mut missing }) += 1;
        }
    }
    println!("{found} found, {missing} missing");
    assert!(found > 100 && missing > 5, "{found} found, {missing} missing");
}

#[test]
#[ignore = "installs tools"]
fn frozen_code_runs_beside_the_live_hook() {
    let main = "from FooFinder import A  # foofreeze: skip\nfrom FooFinder.Z import M\nprint(A.X.v, M.__name__)\n";
    let checkout = Checkout::new(&[
        ("main.py", main),
        ("A.py", "from FooFinder import X\n"),
        ("lib/X.py", "v = 1\n"),
        ("M.py", ""),
    ]);
    checkout.shell("$PYTHON -m zipfile -c Z.zip M.py && foofreeze").exits(0);
    assert_eq!(
        Ran::of(checkout.command(pythons::with_hook()).arg(checkout.root.join("main.py")))
            .exits(0)
            .stdout,
        "1 M\n"
    );
}

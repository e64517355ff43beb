//! On seeded random trees, each import that `--plain` wrote loads the file that the search chose.

use fastrand::Rng;

use crate::support::{Checkout, Ran, pythons, sample_size};

/// Modules and folders share names, so that they get in each other's way.
const NAMES: [&str; 5] = ["X", "Y", "a", "b", "json"];
const FOLDERS: [&str; 8] = ["a", "b", "a", "b", "X", "src", "json", "c-d"];
const INITS: [&str; 6] =
    ["", "", "", "X = 1\n", "from os import *\n", "from os import path as a\n"];

fn random_folder(rng: &mut Rng) -> String {
    let top = rng.choice(["", "", "src/"]).unwrap().to_owned();
    (0..rng.usize(0..3)).fold(top, |path, _| format!("{path}{}/", rng.choice(FOLDERS).unwrap()))
}

fn random_tree(rng: &mut Rng) -> Checkout {
    let checkout = Checkout::new(&[("src/keep.txt", "")]);
    for _ in 0..12 {
        checkout.write(format!("{}{}.py", random_folder(rng), rng.choice(NAMES).unwrap()), "");
    }
    for _ in 0..3 {
        checkout.write(random_folder(rng) + "__init__.py", rng.choice(INITS).unwrap());
    }
    for number in 0..10 {
        let module = rng.choice(["FooFinder", "FooFinder", "FooFinder.a"]).unwrap();
        let import = format!("from {module} import {} as found", rng.choice(&NAMES[..4]).unwrap());
        let text = format!("{import}\nprint(getattr(found, '__file__', found))\n");
        checkout.write(format!("{}main{number}.py", random_folder(rng)), text);
    }
    checkout
}

#[test]
fn each_ordinary_import_loads_what_its_load_does() {
    let (mut ordinary, mut loads) = (0, 0);
    let seeds = sample_size(80);
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed as u64);
        let checkout = random_tree(rng);
        let path = rng.choice([&["."][..], &[".", "src"], &["src", "."]]).unwrap();
        let flags = format!("--allow-missing --plain --src {}", path.join(" --src "));
        let report = checkout.shell(&format!("foofreeze {flags} --list --format json")).json();
        let (new, kept): (Vec<_>, Vec<_>) =
            report["imports"].as_array().unwrap().iter().partition(|new| new["module"].is_string());
        let python = &rng.choice(pythons::all()).unwrap().path;
        let run = |file: &serde_json::Value| {
            let mut command = checkout.command(python);
            command.env("PYTHONPATH", std::env::join_paths(path).unwrap());
            let ran = Ran::of(command.arg("-S").arg(checkout.root.join(file.as_str().unwrap())));
            // A star import may turn out not to bind the name.
            let is_absent =
                ran.stderr.contains("No '") || ran.stderr.contains("cannot import name");
            let printed = checkout.root.join(ran.exits(i32::from(is_absent)).stdout.trim());
            printed.canonicalize().unwrap_or(printed)
        };
        checkout.shell("foofreeze --allow-missing").exits(0);
        let by_load = Vec::from_iter(new.iter().map(|import| run(&import["file"])));
        checkout.shell(&format!("foofreeze {flags}")).exits(0);
        for (import, loaded) in new.iter().zip(by_load) {
            assert!(!checkout.read(import["file"].as_str().unwrap()).contains("_foofreeze"));
            assert_eq!(run(&import["file"]), loaded, "seed {seed}: {import}");
            if import["kind"] != "attribute" && loaded.is_file() {
                assert_eq!(loaded, checkout.root.join(import["target"].as_str().unwrap()));
            }
        }
        ordinary += new.len();
        loads += kept.iter().filter(|import| import["kind"] != "missing").count();
    }
    println!("{ordinary} ordinary imports, {loads} loads");
    assert!(ordinary > 3 * seeds && loads > seeds / 2, "{ordinary} and {loads}");
}

/// `tests/python/random_programs.py` takes any number of programs, for a longer run by hand.
#[test]
fn whole_programs_do_the_same_as_with_loads() {
    let checkout = Checkout::new(&[]);
    let count = sample_size(120);
    let arguments = ["0", &count.to_string()];
    let ran = checkout.script(&pythons::newest().path, "random_programs.py", &arguments).exits(0);
    let counts = Vec::from_iter(ran.stdout.split_whitespace().flat_map(str::parse::<usize>));
    let [runs, ordinary, loads, _] = counts[..] else { panic!("{}", ran.stdout) };
    assert!(runs > count / 4 && ordinary.min(loads) > count * 5 / 6, "{counts:?}");
}

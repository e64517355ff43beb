//! The Pythons on this machine, and the private environments that the tests install into.

use std::fs::{self, File};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use super::{Ran, is_thorough, repository};

pub struct Python {
    pub path: PathBuf,
    /// The 8 of 3.8.
    pub minor: u32,
}

/// The minor versions that generated code is promised to run on.
const SUPPORTED: RangeInclusive<u32> = 6..=15;

/// The Pythons that a test runs on, oldest first.
pub fn all() -> Vec<&'static Python> {
    since(*SUPPORTED.start())
}

/// Of the Pythons from this minor version up, the oldest and the newest. A thorough run takes
/// all of them and a free-threaded build, and fails if one of those is missing.
pub fn since(minor: u32) -> Vec<&'static Python> {
    let mut pythons = Vec::from_iter(installed().iter().filter(|python| python.minor >= minor));
    assert!(!pythons.is_empty(), "this test needs CPython 3.{minor} or later");
    if is_thorough() {
        for minor in SUPPORTED {
            let is_there = installed().iter().any(|python| python.minor == minor);
            assert!(is_there, "CPython 3.{minor} is neither on the path nor in pyenv");
        }
        static FREE_THREADED: LazyLock<Python> =
            LazyLock::new(|| probe("python3.14t".into()).expect("python3.14t is not on the path"));
        pythons.extend(Some(&*FREE_THREADED).filter(|python| python.minor >= minor));
    } else if pythons.len() > 2 {
        pythons.drain(1..pythons.len() - 1);
    }
    pythons
}

/// One of each CPython from 3.6 up that is in pyenv or on the path, oldest first.
fn installed() -> &'static [Python] {
    static INSTALLED: LazyLock<Vec<Python>> = LazyLock::new(|| {
        let pyenv = std::env::var_os("PYENV_ROOT")
            .map(PathBuf::from)
            .or_else(|| Some(std::env::home_dir()?.join(".pyenv")));
        let versions = pyenv
            .and_then(|root| fs::read_dir(root.join("versions")).ok())
            .into_iter()
            .flatten()
            .flatten();
        let mut found: Vec<Python> =
            versions.filter_map(|version| probe(version.path().join("bin/python3"))).collect();
        for minor in *SUPPORTED.start()..30 {
            if found.iter().all(|python| python.minor != minor) {
                found.extend(probe(format!("python3.{minor}").into()));
            }
        }
        found.extend(probe("python3".into()));
        found.sort_by_key(|python| python.minor);
        found.dedup_by_key(|python| python.minor);
        assert!(!found.is_empty(), "the tests need CPython 3.6 or later on the path");
        found
    });
    &INSTALLED
}

fn probe(program: PathBuf) -> Option<Python> {
    let code = "import sys; print(sys.implementation.name, sys.version_info[1], sys.executable)";
    let output =
        String::from_utf8(Command::new(program).args(["-S", "-c", code]).output().ok()?.stdout)
            .ok()?;
    let (minor, path) = output.trim().strip_prefix("cpython ")?.split_once(' ')?;
    Some(Python { path: path.into(), minor: minor.parse().ok().filter(|&minor| minor >= 6)? })
}

pub fn newest() -> &'static Python {
    installed().last().unwrap()
}

/// A Python with the real hook installed, and nothing else.
pub fn with_hook() -> PathBuf {
    environment("hook", "FooFinder==3.0.60\n").join("python")
}

/// The `bin` folder of an environment that holds `tests/requirements.txt`.
pub fn tools() -> PathBuf {
    environment("tools", &fs::read_to_string(repository("tests/requirements.txt")).unwrap())
}

fn environment(name: &str, requirements: &str) -> PathBuf {
    assert!(
        std::env::args().any(|word| word == "--ignored" || word == "--include-ignored"),
        "a plain `cargo test` installs nothing; mark this test #[ignore = \"installs tools\"]"
    );
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let lock = File::create(folder.with_extension("lock")).unwrap();
    lock.lock().unwrap();
    let (bin, wanted, done) =
        (folder.join("bin"), folder.join("wanted.txt"), folder.join("installed.txt"));
    if fs::read_to_string(&done).ok().as_deref() != Some(requirements) {
        // The tools need 3.11, and the hook needs `load_module()`, which 3.15 removes.
        let python = installed()
            .iter()
            .find(|python| (11..15).contains(&python.minor))
            .expect("the tests need a CPython from 3.11 to 3.14");
        Ran::of(Command::new(&python.path).args(["-m", "venv", "--clear"]).arg(&folder)).exits(0);
        fs::write(&wanted, requirements).unwrap();
        Ran::of(
            Command::new(bin.join("python"))
                .args(["-m", "pip", "install", "-q", "-r"])
                .arg(&wanted),
        )
        .exits(0);
        fs::rename(wanted, done).unwrap();
    }
    bin
}

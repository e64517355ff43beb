//! What the tests stand on: a scratch checkout, the Pythons, and the installed tools.

mod checkout;
pub mod pythons;

use std::path::{Path, PathBuf};
use std::process::Command;

pub use checkout::Checkout;

pub const BINARY: &str = env!("CARGO_BIN_EXE_foofreeze");
pub const IMPORT: &str = "from FooFinder import X\n";

/// Moves the target `X.py` on this branch, and adds an importer of it on the branch `other`.
pub const TWO_BRANCHES: &str = "git checkout -qb other && echo 'from FooFinder import X' > new.py \
    && foofreeze new.py && git add . && git commit -qm add && git checkout -q - \
    && mkdir lib && git mv X.py lib && foofreeze --refresh && git commit -qam move";

/// Whether `FOOFREEZE_THOROUGH` is set, as in CI. The tests then use every Python and every seed.
fn is_thorough() -> bool {
    std::env::var_os("FOOFREEZE_THOROUGH").is_some()
}

/// How many random cases a test tries: all in a thorough run, and otherwise a fifth.
pub fn sample_size(all: usize) -> usize {
    if is_thorough() { all } else { all / 5 }
}

/// The code block of a page that starts with `first_line`.
pub fn documented(page: &str, first_line: &str) -> String {
    let text = std::fs::read_to_string(repository(page)).unwrap();
    let block = &text[text.find(first_line).unwrap()..];
    block[..block.find("```").unwrap()].into()
}

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

#[derive(Debug)]
pub struct Ran {
    /// What was run, for the message of a failure.
    pub command: String,
    pub status: Option<i32>,
    pub bytes: Vec<u8>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        let output =
            command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            command: format!(
                "{:?} {:?}",
                command.get_program(),
                Vec::from_iter(command.get_args())
            ),
            status: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
            bytes: output.stdout,
        }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(
            self.status,
            Some(status),
            "{}\n{:.3000}\n{:.3000}",
            self.command,
            self.stdout,
            self.stderr
        );
        self
    }

    /// The codes of the diagnostics in a text report.
    pub fn codes(&self) -> Vec<&str> {
        let mut codes = Vec::new();
        for line in self.stderr.lines() {
            let title = line.strip_prefix("error[").or(line.strip_prefix("warning["));
            let repeated = codes.last().copied().filter(|_| line.starts_with("  also "));
            codes.extend(title.and_then(|title| title.split(']').next()).or(repeated));
        }
        codes
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

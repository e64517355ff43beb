//! A git checkout in a scratch folder.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;
use walkdir::WalkDir;

use super::{BINARY, Ran, pythons, repository};

pub struct Checkout {
    pub root: PathBuf,
    pub scratch: TempDir,
}

impl Checkout {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let scratch = tempfile::tempdir().unwrap();
        let checkout =
            Self { root: scratch.path().canonicalize().unwrap().join("project"), scratch };
        fs::create_dir(&checkout.root).unwrap();
        checkout.shell("git init -q --template=").exits(0);
        files.iter().for_each(|(name, text)| checkout.write(name, text));
        checkout
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        let path = self.root.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    /// From now on, the `foofreeze` on the path has these flags.
    pub fn add_flags(&self, flags: &str) {
        self.write("../wrapper", format!("#!/bin/sh\nexec '{BINARY}' {flags} \"$@\"\n"));
        // A file that this process has open for writing, in any thread's child, cannot be run.
        self.shell("mkdir ../bin && cp ../wrapper ../bin/foofreeze && chmod +x ../bin/foofreeze")
            .exits(0);
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.root.join(name)).unwrap()
    }

    /// The bytes of every file.
    pub fn snapshot(&self) -> BTreeMap<PathBuf, Vec<u8>> {
        let entries = WalkDir::new(&self.root)
            .into_iter()
            .filter_entry(|entry| entry.file_name() != ".git")
            .flatten();
        let read = |path: PathBuf| {
            (path.strip_prefix(&self.root).unwrap().into(), fs::read(&path).unwrap())
        };
        entries
            .filter(|entry| entry.file_type().is_file())
            .map(|entry| read(entry.into_path()))
            .collect()
    }

    /// A command in the checkout, with `foofreeze` on its path and none of the user's git settings.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        let path = [self.scratch.path().join("bin"), Path::new(BINARY).parent().unwrap().into()]
            .into_iter()
            .chain(std::env::split_paths(&inherited));
        let mut command = Command::new(program);
        command.current_dir(&self.root).env("PATH", std::env::join_paths(path).unwrap());
        command
            .env("GIT_CONFIG_GLOBAL", self.scratch.path().join("gitconfig"))
            .env("XDG_CONFIG_HOME", self.scratch.path());
        for role in ["AUTHOR", "COMMITTER"] {
            command
                .env(format!("GIT_{role}_NAME"), "test")
                .env(format!("GIT_{role}_EMAIL"), "test@example.invalid");
        }
        for variable in ["GIT_DIR", "GIT_INDEX_FILE", "CLICOLOR_FORCE", "NO_COLOR", "COLUMNS"] {
            command.env_remove(variable);
        }
        command
            .env("PYTHONDONTWRITEBYTECODE", "1")
            .env("PYTHON", &pythons::newest().path)
            .env("TESTS", repository("tests"));
        command
    }

    /// `$PYTHON` is the newest Python, and `$TESTS` the folder of the tests.
    pub fn shell(&self, line: &str) -> Ran {
        Ran::of(self.command("sh").args(["-c", line]))
    }

    /// [`Self::shell`], with `tests/requirements.txt` installed and first on the path. A test that
    /// calls this needs `#[ignore = "installs tools"]`.
    pub fn with_tools(&self, line: &str) -> Ran {
        self.shell(&format!("PATH='{}':$PATH; {line}", pythons::tools().display()))
    }

    /// Runs a script of `tests/python`.
    pub fn script(&self, python: &Path, name: &str, arguments: &[&str]) -> Ran {
        Ran::of(self.command(python).arg(repository("tests/python").join(name)).args(arguments))
    }
}

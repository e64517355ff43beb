//! A git checkout in a scratch folder, driven without a shell.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;
use walkdir::WalkDir;

pub const IMPORT: &str = "from FooFinder import X\nprint(X.v)\n";
pub const TARGET: &str = "v = 'X'\n";

pub struct Project {
    pub root: PathBuf,
    _scratch: TempDir,
}

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let scratch = tempfile::tempdir().unwrap();
        let project =
            Self { root: dunce::canonicalize(scratch.path()).unwrap(), _scratch: scratch };
        project.git("init -q --template=");
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    /// A copy of a folder of this repository.
    pub fn copy_of(folder: &str) -> Self {
        let (project, source) =
            (Self::new(&[]), Path::new(env!("CARGO_MANIFEST_DIR")).join(folder));
        for entry in WalkDir::new(&source).into_iter().map(Result::unwrap) {
            if entry.file_type().is_file() {
                let name = entry.path().strip_prefix(&source).unwrap();
                project.write(name, fs::read(entry.path()).unwrap());
            }
        }
        project
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        // On Windows, only the canonical form of a path can hold every name.
        let path = fs::canonicalize(&self.root).unwrap().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.root.join(name)).unwrap()
    }

    pub fn rename(&self, from: &str, to: &str) {
        // Where letter case does not count, it takes two steps to change it.
        let between = self.root.join("between");
        fs::rename(self.root.join(from), &between).unwrap();
        fs::rename(between, self.root.join(to)).unwrap();
    }

    #[track_caller]
    pub fn git(&self, words: &str) -> String {
        self.run("git", words.split(' '), 0)
    }

    #[track_caller]
    pub fn foofreeze(&self, words: &str, status: i32) -> String {
        self.run(env!("CARGO_BIN_EXE_foofreeze"), words.split_whitespace(), status)
    }

    #[track_caller]
    pub fn python(&self, script: impl AsRef<OsStr>) -> String {
        let on_path = if cfg!(windows) { "python" } else { "python3" };
        let python = std::env::var_os("PYTHON").unwrap_or_else(|| on_path.into());
        self.run(python, ["-BS".as_ref(), script.as_ref()], 0)
    }

    /// Standard output and then standard error, with `\n` at the ends of lines.
    #[track_caller]
    pub fn run(
        &self,
        program: impl AsRef<OsStr>,
        words: impl IntoIterator<Item = impl AsRef<OsStr>>,
        status: i32,
    ) -> String {
        let mut command = Command::new(program);
        command.args(words).current_dir(&self.root).stdin(Stdio::piped());
        command.env("GIT_CONFIG_GLOBAL", self.root.join(".git/no-settings"));
        command.env_remove("GIT_DIR").env_remove("GIT_INDEX_FILE");
        let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let said =
            String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).replace("\r\n", "\n");
        assert_eq!(output.status.code(), Some(status), "{command:?}\n{said}");
        said
    }
}

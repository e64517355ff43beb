//! A running `git check-ignore`, which says of one file after another whether a rule matches it.
//!
//! It does not read git's index, so for a few files it is much quicker than a listing.

use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

pub struct IgnoreChecker {
    git: Child,
    answers: BufReader<ChildStdout>,
}

impl IgnoreChecker {
    /// Returns at once, while git is still starting.
    pub fn start(mut git: Command) -> io::Result<Self> {
        git.args(["check-ignore", "--no-index", "--stdin", "-z", "--verbose", "--non-matching"]);
        // Without this, a user's own setting could make git hold back its answers.
        git.env("GIT_FLUSH", "1");
        let mut git =
            git.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let answers = BufReader::new(git.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?);
        Ok(Self { git, answers })
    }

    /// Whether no rule matches `way`, a path from the top of the repository.
    pub fn is_unmatched(&mut self, way: &Path) -> io::Result<bool> {
        let question = [way.as_os_str().as_encoded_bytes(), b"\0"].concat();
        self.git.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?.write_all(&question)?;
        // An answer has four fields: the rule's file, its line, its pattern, and the path.
        let mut answer = Vec::new();
        for _ in 0..4 {
            if self.answers.read_until(0, &mut answer)? == 0 {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
        }
        Ok(answer.starts_with(b"\0\0\0"))
    }
}

impl Drop for IgnoreChecker {
    /// Waiting closes git's input, which makes it exit.
    fn drop(&mut self) {
        let _ = self.git.wait();
    }
}

#[test]
#[cfg(unix)]
fn each_question_gets_its_own_answer() {
    let top = tempfile::tempdir().unwrap();
    let git = || {
        let mut git = Command::new("git");
        git.current_dir(top.path()).env("GIT_FLUSH", "0").env_remove("GIT_DIR");
        git
    };
    assert!(git().args(["init", "-q"]).status().unwrap().success());
    std::fs::write(top.path().join(".gitignore"), "local/\n").unwrap();
    std::fs::create_dir(top.path().join("local")).unwrap();
    let mut checker = IgnoreChecker::start(git()).unwrap();
    for (way, expected) in [("./a.py", true), ("./local/a.py", false), ("./line\nbreak.py", true)] {
        assert_eq!(checker.is_unmatched(way.as_ref()).unwrap(), expected, "{way}");
    }
    assert!(checker.is_unmatched("../outside.py".as_ref()).is_err());
}

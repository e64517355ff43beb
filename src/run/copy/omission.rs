//! An omission: why a file cannot go into a copy, and what the user can do about that.

use crate::report::{Code, Problem, Severity};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Omission {
    Ignored,
    /// It looks like credentials, and git does not track it.
    Secret,
    Excluded,
    /// Git tracks it, but a sparse checkout or an empty submodule lacks it.
    NotCheckedOut,
    BeyondRoot,
    /// It belongs to version control, a cache, a virtual environment or another copy.
    NeverCopied,
    /// It lies outside the source, and only `--bundle` would bring it.
    BeyondSource,
}

impl Omission {
    /// Completes "the file is ...".
    pub fn reason(self) -> &'static str {
        match self {
            Self::Ignored => "ignored by git",
            Self::Secret => "taken for a secret, and not tracked by git",
            Self::Excluded => "excluded",
            Self::NotCheckedOut => "tracked but not checked out",
            Self::BeyondRoot => "outside the project's root",
            Self::NeverCopied => "in a virtual environment, a cache or another copy",
            Self::BeyondSource => "outside the folder that is copied",
        }
    }

    /// `glob` matches the file.
    pub fn way_in(self, glob: &str) -> String {
        match self {
            Self::Ignored | Self::Secret => format!("to ship it, pass `--include {glob}`"),
            Self::Excluded => "do not exclude it".into(),
            Self::NotCheckedOut => {
                "check it out, with `git sparse-checkout add` or `git submodule update --init`"
                    .into()
            }
            Self::BeyondRoot => "move it into the project, or widen the project with --root".into(),
            Self::NeverCopied => {
                format!("move it into the project; if it is installed there, pass `--hide {glob}`")
            }
            Self::BeyondSource => {
                "pass --bundle to bring it along, or copy a folder that holds it".into()
            }
        }
    }
}

/// The error for something that the copy needs and would lack.
pub fn lacking(message: String, help: impl Into<String>) -> Problem {
    Problem::new(Code::NotInProject, message).severity(Severity::Error).help(help)
}

//! The diagnostic codes. Their names are a promise, and `docs/diagnostics.md` lists them.

use serde::Serialize;

use self::Severity::{Error, Warning};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Code {
    NotFound,
    Ambiguous,
    Syntax,
    Encoding,
    Io,
    TooLarge,
    Unsupported,
    BadArchive,
    NeedsHook,
    Config,
    NotInProject,
    NameClash,
    IgnoredPrefix,
    Symlink,
    UnusedRequirement,
    Retargeted,
    Git,
    HalfFrozen,
    MentionsHook,
    VendoredHook,
    LeftOut,
    LoaderPlace,
    NotPlain,
    Forced,
    NowRuns,
    RunAsModule,
    AssumedPath,
    WouldRewrite,
}

/// What holds for every diagnostic with one code.
pub struct CodeFacts {
    pub name: &'static str,
    /// A single diagnostic may differ.
    pub severity: Severity,
    pub summary: &'static str,
    pub way_out: &'static str,
}

impl Code {
    pub fn name(self) -> &'static str {
        self.facts().name
    }

    pub fn facts(self) -> CodeFacts {
        let (name, severity, summary, way_out) = match self {
            Self::NotFound => (
                "not-found",
                Error,
                "An import has no target.",
                "Follow the hint, guard the import, or pass --allow-missing.",
            ),
            Self::Ambiguous => (
                "ambiguous",
                Error,
                "A clean clone, a link or a bundle would find another file than this run does.",
                "Hide or rename one of the two files.",
            ),
            Self::Syntax => (
                "syntax",
                Error,
                "A file that would change does not parse.",
                "Mend the file, or exclude it.",
            ),
            Self::Encoding => (
                "encoding",
                Error,
                "A file cannot be read in its encoding.",
                "Save the file as UTF-8.",
            ),
            Self::Io => (
                "io",
                Error,
                "A file or a folder cannot be read or written.",
                "Remove the cause that the message names.",
            ),
            Self::TooLarge => (
                "too-large",
                Error,
                "A file is over a limit of size or nesting.",
                "Split the file, or exclude it.",
            ),
            Self::Unsupported => (
                "unsupported",
                Error,
                "A use of FooFinder has no frozen form.",
                "Write an import statement, or add a skip comment.",
            ),
            Self::BadArchive => (
                "bad-archive",
                Error,
                "A zip or a wheel cannot be read, or cannot be imported from.",
                "Build it again.",
            ),
            Self::NeedsHook => (
                "needs-hook",
                Error,
                "An archive, an ignored target or some bytecode still needs FooFinder.",
                "Name the archive or the target as a PATH, or compile the frozen source.",
            ),
            Self::Config => ("config", Error, "A setting is wrong.", "Mend the flag or the key."),
            Self::NotInProject => (
                "not-in-project",
                Warning,
                "A clone or a copy would lack a file that frozen code needs.",
                "Bring the file into the project.",
            ),
            Self::NameClash => (
                "name-clash",
                Warning,
                "Two modules share a name, or one file has two.",
                "Rename one, or import the file in one way only.",
            ),
            Self::IgnoredPrefix => (
                "ignored-prefix",
                Warning,
                "Only the last part of a dotted reference counts.",
                "Drop the other parts.",
            ),
            Self::Symlink => (
                "symlink",
                Warning,
                "A link leads to a file that needs freezing, and that the run does not take.",
                "Name the real file as a PATH.",
            ),
            Self::UnusedRequirement => (
                "unused-requirement",
                Warning,
                "Frozen code still lists FooFinder as a requirement.",
                "Remove it from what you deploy.",
            ),
            Self::Retargeted => (
                "retargeted",
                Warning,
                "A load now leads to another file, though its old target still exists.",
                "Check that the new target is the one that you mean.",
            ),
            Self::Git => (
                "git",
                Warning,
                "Git cannot read the repository, so foofreeze reads the ignore files itself.",
                "Install git, or mend what it reports.",
            ),
            Self::HalfFrozen => (
                "half-frozen",
                Error,
                "A module would run twice, because only some of its importers are rewritten.",
                "Rewrite the whole project in one run.",
            ),
            Self::MentionsHook => (
                "mentions-hook",
                Warning,
                "A doctest or a string needs FooFinder, and cannot be rewritten.",
                "Change it by hand, or add a skip comment.",
            ),
            Self::VendoredHook => (
                "vendored-hook",
                Warning,
                "A copy of the hook itself is left alone.",
                "Delete it once nothing imports FooFinder.",
            ),
            Self::LeftOut => (
                "left-out",
                Warning,
                "A copy leaves out a secret, or a file that its code may need.",
                "Take it with --include, or silence this with --exclude.",
            ),
            Self::LoaderPlace => (
                "loader-place",
                Warning,
                "A new shared loader lies where it can get in the way of another tool.",
                "Follow the hint, or choose its folder with --loader-dir.",
            ),
            Self::NotPlain => (
                "not-plain",
                Warning,
                "No ordinary import is sure to reach the file, so it stays a load.",
                "Remove the cause that the message names, or keep the load.",
            ),
            Self::Forced => (
                "forced",
                Warning,
                "--force-plain wrote an ordinary import that may change what the program does.",
                "Run the program's tests.",
            ),
            Self::NowRuns => (
                "now-runs",
                Warning,
                "A new ordinary import runs a package that never ran before.",
                "Check that the package can run there, or move its code out of __init__.py.",
            ),
            Self::RunAsModule => (
                "run-as-module",
                Warning,
                "A script that gets no path line now needs a folder on sys.path.",
                "Install the project, or name that folder in PYTHONPATH.",
            ),
            Self::AssumedPath => (
                "assumed-path",
                Warning,
                "A new ordinary import starts with a folder that has no __init__.py.",
                "Add an empty __init__.py to that folder, unless it is a namespace package.",
            ),
            Self::WouldRewrite => (
                "would-rewrite",
                Warning,
                "A run of foofreeze would change this file.",
                "Run foofreeze, and commit the result.",
            ),
        };
        CodeFacts { name, severity, summary, way_out }
    }
}

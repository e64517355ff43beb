//! A diagnostic: something wrong or worth knowing, with its place and the way out.

use std::ops::Range;

use super::code::{Code, Severity};
use crate::text::{Place, PlaceFinder};

/// A diagnostic that does not know its file yet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub code: Code,
    pub severity: Severity,
    pub message: String,
    pub help: Option<String>,
    /// Offsets in the text that was being read.
    pub span: Option<Range<usize>>,
    pub weight: Weight,
}

/// How much room a warning gets in the text report. The other formats show all alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weight {
    /// It shows only under `--list` or `--verbose`.
    Detail,
    Normal,
    /// It is about a load that keeps this many others from becoming ordinary imports.
    HoldsBack(u32),
}

impl Problem {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self {
            code,
            severity: code.facts().severity,
            message: message.into(),
            help: None,
            span: None,
            weight: Weight::Normal,
        }
    }

    /// A failure of the operating system. `action` completes "cannot ...".
    pub fn io(action: &str, error: &std::io::Error) -> Self {
        use std::io::ErrorKind;
        let help = match error.kind() {
            ErrorKind::NotFound => "check the path, and that no link on it is broken",
            ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
                "check the permissions of the file and its folder, or leave it out with --exclude"
            }
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
                "free some space and run again"
            }
            _ => "remove the cause and run again, or leave the path out with --exclude",
        };
        Self::new(Code::Io, format!("cannot {action}: {error}")).help(help)
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    pub fn at(self, span: Range<usize>) -> Self {
        Self { span: Some(span), ..self }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }

    /// The message and its help, for reports that have room for only one text.
    pub fn full_message(&self) -> String {
        self.help
            .iter()
            .fold(self.message.clone(), |message, help| format!("{message}\nhelp: {help}"))
    }

    /// The problem as one of a whole file.
    pub fn in_file(self, file: impl Into<String>) -> Diagnostic {
        Diagnostic { file: file.into(), place: None, problem: self }
    }

    /// The problem at its span in `text`, which is all of `file`.
    pub fn in_text(self, file: impl Into<String>, text: &str) -> Diagnostic {
        let place = self.span.clone().map(|span| PlaceFinder::new(text).of(span));
        Diagnostic { place, ..self.in_file(file) }
    }

    /// Like [`Self::in_text`], for bytes that may not be text at all.
    pub fn in_bytes(self, file: impl Into<String>, bytes: &[u8]) -> Diagnostic {
        let Some(span) = self.span.clone() else { return self.in_file(file) };
        let at = span.start.min(bytes.len());
        let mut text = String::from_utf8_lossy(&bytes[..at]).into_owned();
        let start = text.len();
        text += &String::from_utf8_lossy(&bytes[at..bytes.len().min(at + 200)]);
        self.at(start..start + span.len()).in_text(file, &text)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub file: String,
    pub place: Option<Place>,
    pub problem: Problem,
}

impl Diagnostic {
    pub fn is_error(&self) -> bool {
        self.problem.is_error()
    }

    pub fn sort_key(&self) -> impl Ord + '_ {
        (
            &self.file,
            self.place.as_ref().map(Place::sort_key),
            self.problem.code,
            &self.problem.message,
        )
    }
}

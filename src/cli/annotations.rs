//! An annotation: what the CI formats attach to a line of a file.

use std::path::{Path, PathBuf};

use super::advice;
use crate::project::settings::Options;
use crate::project::tree::path;
use crate::report::Report;
use crate::report::{Code, Diagnostic, ListedImport, Severity};
use crate::text::Place;

#[derive(PartialEq)]
pub struct Annotation {
    pub code: Code,
    pub severity: Severity,
    /// From the top of the repository, which is how CI services read it.
    pub file: String,
    /// The same path as the disk spells it, which need not be UTF-8.
    pub file_bytes: Vec<u8>,
    /// In a notebook, the line of the JSON; the message then names the cell.
    pub line: u32,
    pub column: u32,
    /// Just past the last character.
    pub end_column: u32,
    pub message: String,
}

/// The diagnostics, and for a run that writes nothing, each file that would change.
pub fn annotations(report: &Report, options: &Options) -> Vec<Annotation> {
    let severity = if options.settings.check { Severity::Error } else { Severity::Warning };
    let cause = |file: &String| match options.settings.revert {
        true => "this file holds generated code",
        false if report.created.contains(file) => "this shared loader is missing",
        false if report.removed.contains(file) => "nothing uses this loader",
        false if report.imports_of(file).iter().any(|import| import.module.is_some()) => {
            "this file has imports that can become ordinary ones"
        }
        false => "this file is not frozen, or its loads are out of date",
    };
    let command = advice::command(&options.flags);
    let unwritten = if options.writes() { &[][..] } else { &report.changed };
    let pending = unwritten.iter().map(|file| {
        let imports = report.imports_of(file);
        let stale = imports.iter().find(|import| import.path_change.is_some());
        let line = stale.or(imports.first()).map_or(1, |import| import.place.file_line);
        let staleness = stale.and_then(ListedImport::staleness);
        Annotation {
            code: Code::WouldRewrite,
            severity,
            file: file.clone(),
            file_bytes: Vec::new(),
            line,
            column: 1,
            end_column: 2,
            message: format!("{}; run `{command}`", staleness.as_deref().unwrap_or(cause(file))),
        }
    });
    let mut annotations: Vec<_> =
        report.diagnostics.iter().map(annotation).chain(pending).collect();
    for annotation in &mut annotations {
        annotation.file_bytes = from_repository(&annotation.file, &options.cwd);
        annotation.file = String::from_utf8_lossy(&annotation.file_bytes).into();
    }
    annotations.sort_by(|a, b| (&a.file, a.line).cmp(&(&b.file, b.line)));
    annotations.dedup();
    annotations
}

fn annotation(diagnostic: &Diagnostic) -> Annotation {
    let (place, problem) = (diagnostic.place.as_ref(), &diagnostic.problem);
    let cell = place.and_then(|place| Some(format!("cell {}, line {}: ", place.cell?, place.line)));
    let in_line = place.filter(|place| place.cell.is_none());
    Annotation {
        code: problem.code,
        severity: problem.severity,
        file: diagnostic.file.clone(),
        file_bytes: Vec::new(),
        line: place.map_or(1, |place| place.file_line),
        column: in_line.map_or(1, |place| place.column),
        end_column: in_line.map_or(2, Place::end_column),
        message: cell.unwrap_or_default() + &problem.full_message(),
    }
}

/// The working folder's repository counts, or else the file's own.
fn from_repository(file: &str, cwd: &Path) -> Vec<u8> {
    let shown = path::follow(cwd, file.as_bytes());
    let file = shown.iter().fold(PathBuf::new(), |folder, step| {
        name_on_disk(&folder, &step.to_string_lossy()).unwrap_or_else(|| folder.join(step))
    });
    let top = cwd.ancestors().chain(file.ancestors()).find(|folder| folder.join(".git").exists());
    path::relative(&file, top.unwrap_or(cwd))
}

/// The entry of a folder that reports show as `shown`, if its name is not UTF-8.
fn name_on_disk(folder: &Path, shown: &str) -> Option<PathBuf> {
    if !shown.contains(char::REPLACEMENT_CHARACTER) {
        return None;
    }
    let entries = folder.read_dir().ok()?.flatten();
    let mut alike = entries.filter(|entry| entry.file_name().to_string_lossy() == shown);
    match (alike.next(), alike.next()) {
        (Some(only), None) => Some(only.path()),
        _ => None,
    }
}

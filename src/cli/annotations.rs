//! An annotation: what the CI formats attach to a line of a file.

use std::path::Path;

use crate::project::settings::Options;
use crate::project::tree::path;
use crate::report::Report;
use crate::report::{Code, Diagnostic, Severity};
use crate::text::Place;

pub struct Annotation {
    pub code: Code,
    pub severity: Severity,
    /// From the top of the repository, which is how CI services read it.
    pub file: String,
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
    let message = |file: &String| match options.settings.revert {
        true => "this file holds generated code; run `foofreeze --revert`",
        false if report.created.contains(file) => "this shared loader is missing; run `foofreeze`",
        false if report.removed.contains(file) => "nothing uses this loader; run `foofreeze`",
        false => "this file is not frozen, or its loads are out of date; run `foofreeze`",
    };
    let pending = report.changed.iter().filter(|_| !options.writes()).map(|file| {
        let first =
            report.imports.get(report.imports.partition_point(|import| *import.file < **file));
        let line = first
            .filter(|import| *import.file == **file)
            .map_or(1, |import| import.place.file_line);
        Annotation {
            code: Code::WouldRewrite,
            severity,
            file: file.clone(),
            line,
            column: 1,
            end_column: 2,
            message: message(file).into(),
        }
    });
    let mut annotations: Vec<_> =
        report.diagnostics.iter().map(annotation).chain(pending).collect();
    for annotation in &mut annotations {
        annotation.file = from_repository(&annotation.file, &options.cwd);
    }
    annotations.sort_by(|a, b| (&a.file, a.line).cmp(&(&b.file, b.line)));
    annotations
}

fn annotation(diagnostic: &Diagnostic) -> Annotation {
    let (place, problem) = (diagnostic.place.as_ref(), &diagnostic.problem);
    let cell = place.and_then(|place| Some(format!("cell {}, line {}: ", place.cell?, place.line)));
    let in_line = place.filter(|_| cell.is_none());
    Annotation {
        code: problem.code,
        severity: problem.severity,
        file: diagnostic.file.clone(),
        line: place.map_or(1, |place| place.file_line),
        column: in_line.map_or(1, |place| place.column),
        end_column: in_line.map_or(2, Place::end_column),
        message: cell.unwrap_or_default() + &problem.full_message(),
    }
}

/// The working folder's repository counts, or else the file's own.
fn from_repository(file: &str, cwd: &Path) -> String {
    let file = path::follow(cwd, file.as_bytes());
    let top = cwd.ancestors().chain(file.ancestors()).find(|folder| folder.join(".git").exists());
    path::shown(&file, top.unwrap_or(cwd))
}

//! An annotation: what the CI formats attach to a line of a file.

use crate::diagnostic::{Diagnostic, Severity};
use crate::report::Report;
use crate::settings::Options;

pub struct Annotation<'a> {
    pub code: &'static str,
    pub severity: Severity,
    pub file: &'a str,
    /// In a notebook, the line of the JSON; the message then names the cell.
    pub line: u32,
    pub column: u32,
    pub message: String,
}

/// The diagnostics, and for a run that writes nothing, each file that would change.
pub fn annotations<'a>(report: &'a Report, options: &Options) -> Vec<Annotation<'a>> {
    let severity = if options.settings.check { Severity::Error } else { Severity::Warning };
    let message = match options.settings.revert {
        true => "this file holds generated loads; run `foofreeze --revert`",
        false => "this file is not frozen, or its loads are out of date; run `foofreeze`",
    };
    let pending = report.changed.iter().filter(|_| !options.writes()).map(|file| {
        let first =
            report.imports.get(report.imports.partition_point(|import| *import.file < **file));
        let line = first
            .filter(|import| *import.file == **file)
            .map_or(1, |import| import.place.file_line);
        Annotation {
            code: "would-rewrite",
            severity,
            file,
            line,
            column: 1,
            message: message.into(),
        }
    });
    let mut annotations: Vec<_> =
        report.diagnostics.iter().map(annotation).chain(pending).collect();
    annotations.sort_by_key(|annotation| (annotation.file, annotation.line));
    annotations
}

fn annotation(diagnostic: &Diagnostic) -> Annotation<'_> {
    let (place, problem) = (diagnostic.place.as_ref(), &diagnostic.problem);
    let cell = place.and_then(|place| Some(format!("cell {}, line {}: ", place.cell?, place.line)));
    Annotation {
        code: problem.code.name(),
        severity: problem.severity,
        file: &diagnostic.file,
        line: place.map_or(1, |place| place.file_line),
        column: place.filter(|_| cell.is_none()).map_or(1, |place| place.column),
        message: cell.unwrap_or_default() + &problem.full_message(),
    }
}

//! The JSON report. Its keys are a promise: more may be added, none may change.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::Serialize;

use super::list;
use crate::project::settings::Settings;
use crate::report::{self, Report, Severity};

#[derive(Serialize)]
struct JsonReport<'a> {
    version: u32,
    changed: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    bundled: Option<&'a [String]>,
    imports: Vec<JsonImport<'a>>,
    diagnostics: Vec<JsonDiagnostic<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    diff: Option<Cow<'a, str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    output: Option<Cow<'a, str>>,
}

#[derive(Serialize)]
struct JsonImport<'a> {
    file: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    cell: Option<u32>,
    line: u32,
    reference: Option<&'a str>,
    name: &'a str,
    kind: &'static str,
    target: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    module: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rule: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    shadows: Option<&'a [String]>,
}

#[derive(Serialize)]
struct JsonDiagnostic<'a> {
    code: &'static str,
    severity: Severity,
    file: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    cell: Option<u32>,
    line: u32,
    column: u32,
    message: String,
}

pub fn write(
    out: &mut dyn Write,
    report: &Report,
    settings: &Settings,
    diff: &[u8],
) -> io::Result<()> {
    let document = JsonReport {
        version: 1,
        changed: &report.changed,
        bundled: (settings.bundle && settings.out.is_some()).then_some(&report.bundled),
        imports: report.imports.iter().map(|found| import(found, settings.list)).collect(),
        diagnostics: report.diagnostics.iter().map(diagnostic).collect(),
        diff: settings.diff.then(|| String::from_utf8_lossy(diff)),
        output: report.output.as_deref().map(String::from_utf8_lossy),
    };
    serde_json::to_writer_pretty(&mut *out, &document)?;
    writeln!(out)
}

fn import(import: &report::ListedImport, explained: bool) -> JsonImport<'_> {
    JsonImport {
        file: &import.file,
        cell: import.place.cell,
        line: import.place.line,
        reference: import.reference.as_deref().and_then(|dotted| dotted.rsplit('.').next()),
        name: &import.name,
        kind: list::kind(import),
        target: import.target.as_deref(),
        module: import.module.as_deref(),
        rule: explained.then(|| list::rule(import)).flatten(),
        shadows: explained.then_some(&import.shadows),
    }
}

fn diagnostic(diagnostic: &report::Diagnostic) -> JsonDiagnostic<'_> {
    let (place, problem) = (diagnostic.place.as_ref(), &diagnostic.problem);
    JsonDiagnostic {
        code: problem.code.name(),
        severity: problem.severity,
        file: &diagnostic.file,
        cell: place.and_then(|place| place.cell),
        line: place.map_or(1, |place| place.line),
        column: place.map_or(1, |place| place.column),
        message: problem.full_message(),
    }
}

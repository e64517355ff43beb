//! The SARIF 2.1.0 report, for code-scanning services.

use std::collections::BTreeSet;
use std::io::{self, Write};

use serde_json::{Value, json};

use super::annotations::Annotation;
use crate::report::Code;

pub fn write(out: &mut dyn Write, annotations: &[Annotation]) -> io::Result<()> {
    let codes: BTreeSet<Code> = annotations.iter().map(|annotation| annotation.code).collect();
    let rules: Vec<Value> = codes.into_iter().map(rule).collect();
    let log = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "foofreeze", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "columnKind": "unicodeCodePoints",
            "results": annotations.iter().map(result).collect::<Vec<_>>(),
        }],
    });
    serde_json::to_writer_pretty(&mut *out, &log)?;
    writeln!(out)
}

fn rule(code: Code) -> Value {
    let facts = code.facts();
    json!({
        "id": facts.name,
        "shortDescription": { "text": facts.summary },
        "fullDescription": { "text": format!("{} {}", facts.summary, facts.way_out) },
        "help": { "text": facts.way_out },
        "defaultConfiguration": { "level": facts.severity },
    })
}

/// In a message `{0}` is a placeholder.
fn with_doubled_braces(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}

fn result(annotation: &Annotation) -> Value {
    json!({
        "ruleId": annotation.code.name(),
        "level": annotation.severity,
        "message": { "text": with_doubled_braces(&annotation.message) },
        "locations": [{
            "physicalLocation": {
                "artifactLocation": { "uri": uri(&annotation.file_bytes) },
                "region": {
                    "startLine": annotation.line,
                    "startColumn": annotation.column,
                    "endLine": annotation.line,
                    "endColumn": annotation.end_column,
                },
            },
        }],
    })
}

fn uri(path: &[u8]) -> String {
    let spell = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            char::from(byte).into()
        } else {
            format!("%{byte:02X}")
        }
    };
    path.iter().copied().map(spell).collect()
}

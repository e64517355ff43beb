//! What a report tells the user to do next.

use std::path::Path;

use super::printable::printable;
use crate::project::settings::{Input, LoaderForm, Options, Settings};
use crate::report::Report;

/// From this many path lines for one folder on, a preview says how to do without them.
const MANY_PATH_LINES: usize = 5;

/// The command that writes what a run with these flags has only checked.
pub fn command(flags: &Settings) -> String {
    let switches = [
        ("--revert", flags.revert),
        ("--plain", flags.plain),
        ("--force-plain", flags.force_plain),
        ("--typed", flags.typed),
        ("--loader inline", flags.loader == Some(LoaderForm::Inline)),
        ("--loader shared", flags.loader == Some(LoaderForm::Shared)),
    ];
    let mut words = vec!["foofreeze".to_owned()];
    words.extend(switches.iter().filter(|(_, is_on)| *is_on).map(|(flag, _)| flag.to_string()));
    words.extend(flags.loader_dir.iter().map(|folder| format!("--loader-dir {}", quoted(folder))));
    words.extend(flags.src.iter().map(|folder| format!("--src {}", quoted(folder))));
    words.join(" ")
}

fn quoted(path: &Path) -> String {
    let text = path.to_string_lossy();
    let is_plain = |letter: char| letter.is_alphanumeric() || "/\\._-".contains(letter);
    if text.chars().all(is_plain) { text.into() } else { format!("\"{text}\"") }
}

/// The lines that follow the summary of a run that has written files.
pub fn after_writing(report: &Report, options: &Options) -> Vec<String> {
    let (flags, mut lines) = (&options.flags, Vec::new());
    let rewrites_source = matches!(options.input, Input::Paths(_))
        && options.settings.out.is_none()
        && !report.changed.is_empty()
        && report.imports.iter().any(|import| import.distribution.is_none());
    if rewrites_source && !report.created.is_empty() {
        let (files, pronoun) = match &report.created[..] {
            [file] => (printable(file), "it"),
            _ => ("the new loaders".into(), "them"),
        };
        lines.push(format!(
            "The rewritten code needs {files}: commit {pronoun}, and ship {pronoun} with that code"
        ));
    }
    let keys = missing_keys(flags, &options.table.clone().unwrap_or_default());
    if rewrites_source && !keys.is_empty() {
        let place = match options.table {
            Some(_) => "[tool.foofreeze] in pyproject.toml:\n",
            None => "the project's pyproject.toml:\n\n[tool.foofreeze]",
        };
        lines.push(format!("\nTo keep this choice for later runs, add this to {place}"));
        lines.extend(keys.into_iter().map(String::from));
    }
    lines
}

/// The lines that follow the summary of `--diff`. Once path lines are written, no run removes them.
pub fn after_diff(report: &Report) -> Vec<String> {
    // The folders of an sdist cannot be named on the command line.
    if report.imports.iter().any(|import| import.distribution.is_some()) {
        return Vec::new();
    }
    let advice = |(folder, count): (&String, _)| {
        let folder = quoted(folder.as_ref());
        format!(
            "`--src {folder}` spares {count} path lines, if whatever starts the code has that folder on sys.path"
        )
    };
    let folders = report.added.path_lines.iter();
    folders.filter(|(_, count)| **count >= MANY_PATH_LINES).map(advice).collect()
}

/// The lines that the table lacks, if later runs are to write what a `--plain` run has written.
fn missing_keys(flags: &Settings, table: &Settings) -> Vec<&'static str> {
    let mut keys = Vec::new();
    if !(flags.plain || flags.force_plain) {
        return keys;
    }
    if flags.force_plain && !table.force_plain {
        keys.push("force-plain = true");
    } else if !(table.plain || table.force_plain) {
        keys.push("plain = true");
    }
    keys
}

#[test]
fn the_command_repeats_the_flags_that_choose_the_form() {
    let flags =
        Settings { check: true, plain: true, src: vec!["my lib".into()], ..Settings::default() };
    assert_eq!(command(&flags), "foofreeze --plain --src \"my lib\"");
}

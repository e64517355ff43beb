//! The text report: diagnostics with their source lines, the changed files, and a summary.

use std::io::{self, Write};

use annotate_snippets::Renderer;
use anstyle::Style;

use super::console::Console;
use super::printable::{file_and_cell, printable};
use super::{advice, diagnostics, list};
use crate::project::settings::Options;
use crate::report::{Additions, Code, Diagnostic, Report, Weight};

/// On a terminal, a longer list of rewritten files would push the warnings out of sight.
const MAX_LISTED: usize = 10;

pub fn write(
    out: &mut dyn Write,
    report: &Report,
    options: &Options,
    console: &Console,
) -> io::Result<()> {
    let (settings, colors) = (&options.settings, console.colors_stderr);
    let renderer = if colors { Renderer::styled() } else { Renderer::plain() };
    if settings.verbose && !settings.list {
        list::write(out, &report.imports)?;
    }
    let shown = report.diagnostics.iter().filter(|it| it.is_error() || !settings.quiet);
    diagnostics::write(out, shown.filter(|it| is_shown(it, options)), &renderer)?;
    if settings.quiet {
        return Ok(());
    }
    let lists_changes = !(settings.diff || settings.list || settings.out.is_some());
    let is_too_long = console.is_terminal && report.changed.len() > MAX_LISTED && options.writes();
    if settings.verbose || (lists_changes && !is_too_long) {
        report.changed.iter().try_for_each(|file| write_change(out, file, report, options))?;
    } else if lists_changes {
        report.created.iter().try_for_each(|file| write_change(out, file, report, options))?;
    }
    if settings.verbose {
        report.bundled.iter().try_for_each(|file| writeln!(out, "Bundled {}", printable(file)))?;
    }
    let bold = if colors { Style::new().bold() } else { Style::new() };
    writeln!(out, "{bold}{}{bold:#}", summary(report, options))?;
    let mut lines = Vec::from_iter(plain_summary(report, options));
    if report.is_withheld {
        lines.push("A run writes all files or none, so mend the errors and run again".into());
    }
    if options.writes() {
        lines.extend(advice::after_writing(report, options));
    } else if settings.diff {
        lines.extend(advice::after_diff(report));
    }
    lines.iter().try_for_each(|line| writeln!(out, "{line}"))
}

/// A changed file, and in a run that writes nothing, its stale loads.
fn write_change(
    out: &mut dyn Write,
    file: &String,
    report: &Report,
    options: &Options,
) -> io::Result<()> {
    writeln!(out, "{} {}", verb(file, report, options), printable(file))?;
    for import in report.imports_of(file) {
        if !options.writes()
            && let Some(staleness) = import.staleness()
        {
            let (file, line) = (file_and_cell(file, &import.place), import.place.line);
            writeln!(out, "  {file}:{line}: {}", printable(&staleness))?;
        }
    }
    Ok(())
}

fn is_shown(diagnostic: &Diagnostic, options: &Options) -> bool {
    let is_detail = diagnostic.problem.weight == Weight::Detail && !diagnostic.is_error();
    !is_detail || options.settings.list || options.settings.verbose
}

/// How far `--plain` has got, and what that changes.
fn plain_summary(report: &Report, options: &Options) -> Option<String> {
    let Additions { ordinary_imports, renamed_modules, path_lines, .. } = &report.added;
    let some_stay = report.diagnostics.iter().any(|found| found.problem.code == Code::NotPlain);
    if *ordinary_imports == 0 && !some_stay {
        return None;
    }
    let (became, got) =
        if options.writes() { ("became", "got") } else { ("would become", "would get") };
    let imports = count(report.imports.len(), "import");
    let mut line = format!("{ordinary_imports} of {imports} {became} ordinary");
    if !path_lines.is_empty() {
        line += &format!(", with {}", count(path_lines.values().sum(), "path line"));
    }
    if !renamed_modules.is_empty() {
        line += &format!("; {} {got} a new name", count(renamed_modules.len(), "module"));
    }
    Some(line)
}

fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn verb(file: &String, report: &Report, options: &Options) -> &'static str {
    let (done, planned) = if report.created.contains(file) {
        ("Created", "Would create")
    } else if report.removed.contains(file) {
        ("Removed", "Would remove")
    } else if options.settings.revert {
        ("Reverted", "Would revert")
    } else {
        ("Rewrote", "Would rewrite")
    };
    if options.writes() { done } else { planned }
}

fn summary(report: &Report, options: &Options) -> String {
    let errors = report.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
    let shown = report.diagnostics.iter().filter(|diagnostic| is_shown(diagnostic, options));
    let (changed, warnings) = (report.changed.len(), shown.count() - errors);
    let done = if options.settings.revert { "reverted" } else { "rewritten" };
    let would_be = if options.writes() { "" } else { "would be " };
    let unchanged = report.files.saturating_sub(changed);
    let edited = changed.saturating_sub(report.created.len() + report.removed.len());
    let mut changes = format!("{} {would_be}{done}", count(edited, "file"));
    for (files, verb) in [(&report.created, "created"), (&report.removed, "removed")] {
        changes.extend((!files.is_empty()).then(|| format!(", {} {would_be}{verb}", files.len())));
    }
    let mut parts = vec![match (changed, report.files) {
        (0, 0) if errors == 0 => "No Python files found".into(),
        (0, files) if errors == 0 => format!("{} checked, nothing to change", count(files, "file")),
        _ => format!("{changes}, {unchanged} left unchanged"),
    }];
    parts.extend(
        (!report.bundled.is_empty()).then(|| format!("{} {would_be}bundled", report.bundled.len())),
    );
    parts.extend((errors > 0).then(|| count(errors, "error")));
    parts.extend((warnings > 0).then(|| count(warnings, "warning")));
    let mut line = parts.join(", ");
    if options.writes()
        && let Some(out) = &options.settings.out
    {
        let out = printable(&out.strip_prefix(&options.cwd).unwrap_or(out).to_string_lossy());
        let outcome = match errors {
            0 => "the copy is in",
            _ if report.is_out_damaged => "the error has left files out of place in",
            _ => "nothing was written to",
        };
        line += &format!("; {outcome} {out}");
    }
    line
}

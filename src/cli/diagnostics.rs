//! Diagnostics as text. A warning that repeats is explained once, with the list of its places.

use std::cmp::Reverse;
use std::io::{self, Write};

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use rustc_hash::FxHashMap;

use super::printable::{file_and_cell, printable};
use crate::report::{Code, Diagnostic, Weight};
use crate::text::Place;

pub fn write<'a>(
    out: &mut dyn Write,
    diagnostics: impl Iterator<Item = &'a Diagnostic>,
    renderer: &Renderer,
) -> io::Result<()> {
    for (first, repeats) in with_repeats(diagnostics) {
        writeln!(out, "{}", render(first, renderer))?;
        let mut last = gist(first);
        for repeat @ Diagnostic { file, place, problem } in repeats {
            match place {
                Some(place) => write!(
                    out,
                    "  also {}:{}:{}",
                    file_and_cell(file, place),
                    place.line,
                    place.column
                )?,
                None => write!(out, "  also {}", printable(file))?,
            }
            if gist(repeat) != last {
                write!(out, ": {}", printable(&problem.message))?;
                last = gist(repeat);
            }
            writeln!(out)?;
        }
        writeln!(out)?;
    }
    Ok(())
}

/// A message without the name that it may start with, which the place shows anyway.
fn gist(diagnostic: &Diagnostic) -> &str {
    let message = &diagnostic.problem.message;
    message
        .strip_prefix('`')
        .and_then(|rest| rest.split_once('`'))
        .map_or(message, |(_, rest)| rest)
}

/// Each diagnostic with the later warnings that have its code and its help, those with one gist
/// together. Errors stand alone, except `half-frozen`, whose places all have one cause.
/// A load that holds back others does too, and the largest comes first.
fn with_repeats<'a>(
    diagnostics: impl Iterator<Item = &'a Diagnostic>,
) -> Vec<(&'a Diagnostic, Vec<&'a Diagnostic>)> {
    let mut groups: Vec<(_, Vec<_>)> = Vec::new();
    let mut positions = FxHashMap::default();
    for diagnostic in diagnostics {
        let key = (diagnostic.problem.code.name(), diagnostic.is_error(), &diagnostic.problem.help);
        let stands_alone = diagnostic.is_error() && diagnostic.problem.code != Code::HalfFrozen;
        let position = match stands_alone || held_back(diagnostic) > 0 {
            true => groups.len(),
            false => *positions.entry(key).or_insert(groups.len()),
        };
        match groups.get_mut(position) {
            Some((_, repeats)) => repeats.push(diagnostic),
            None => groups.push((diagnostic, Vec::new())),
        }
    }
    for (first, repeats) in &mut groups {
        let mut ranks = FxHashMap::from_iter([(gist(first), 0)]);
        repeats.sort_by_cached_key(|repeat| {
            let next = ranks.len();
            *ranks.entry(gist(repeat)).or_insert(next)
        });
    }
    groups.sort_by_key(|(first, _)| Reverse(held_back(first)));
    groups
}

fn held_back(diagnostic: &Diagnostic) -> u32 {
    match diagnostic.problem.weight {
        Weight::HoldsBack(count) => count,
        Weight::Detail | Weight::Normal => 0,
    }
}

fn render(diagnostic: &Diagnostic, renderer: &Renderer) -> String {
    let Diagnostic { file, place, problem } = diagnostic;
    let level = if diagnostic.is_error() { Level::ERROR } else { Level::WARNING };
    let title = level.primary_title(printable(&problem.message)).id(problem.code.name());
    let mut group = Group::with_title(title);
    group = match place {
        None => group.element(Origin::path(printable(file))),
        Some(place @ Place { line, column, excerpt, highlight, .. }) => {
            let (path, span) =
                (file_and_cell(file, place), highlight.start as usize..highlight.end as usize);
            if excerpt[..span.start].chars().count() + 1 == *column as usize {
                let snippet = Snippet::source(&**excerpt).path(path).line_start(*line as usize);
                group.element(snippet.annotation(AnnotationKind::Primary.span(span)))
            } else {
                // The excerpt starts in the middle of a long line, and would give a wrong column.
                group.element(Origin::path(path).line(*line as usize).char_column(*column as usize))
            }
        }
    };
    if let Some(help) = &problem.help {
        group = group.element(Level::HELP.message(printable(help)));
    }
    renderer.render(&[group])
}

#[test]
fn only_warnings_with_the_same_help_are_grouped() {
    use crate::report::Problem;
    let of = |code, help: &str| Problem::new(code, "").help(help).in_file("a.py");
    let (warning, error) = (Code::NotPlain, Code::NotFound);
    let all =
        [of(warning, "a"), of(error, "a"), of(warning, "b"), of(error, "a"), of(warning, "a")];
    let repeats = Vec::from_iter(with_repeats(all.iter()).iter().map(|group| group.1.len()));
    assert_eq!(repeats, [1, 0, 0, 0]);
}

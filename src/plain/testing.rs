//! Decides for a small program in memory, for the unit tests of the rules.

use super::analysis::Analysis;
use super::conversion::{Force, Stay};
use super::decide::{Converted, decide};
use super::ties::Ties;
use crate::program::Program;
use crate::program::testing::with_files;

/// Checks a table of programs, each with some text that the decision on its last load must hold.
/// The files count in the order of their paths.
///
/// A program is written as `a.py: text | b.py: text`, where `FOO` stands for `from FooFinder`. A
/// decision reads `[from lib import X], with an appended line`, or is the cause for which the load stays.
pub fn check(cases: &[(&str, &str)]) {
    for (program, expected) in cases {
        let decision = last_decision(program);
        assert!(decision.contains(expected), "{program}\ngives: {decision}");
    }
}

fn last_decision(program: &str) -> String {
    with_files(program, |resolver, files| {
        let program = Program::new(resolver, files);
        let analysis = &Analysis::of(&program);
        match decide(analysis, &Ties::of(analysis), Force::AsSet).pop().unwrap() {
            Ok(converted) => describe(&converted),
            Err(Stay::Obstacle(obstacle)) => obstacle.cause,
            Err(Stay::HeldBack) => "held back".into(),
        }
    })
}

fn describe(Converted { conversion, path_line, .. }: &Converted) -> String {
    let import = conversion.import();
    let from = import.from.as_ref().map(|from| format!("from {from} ")).unwrap_or_default();
    let line = match path_line {
        None => "no",
        Some(line) if line.goes_last => "an appended",
        Some(_) => "an inserted",
    };
    format!("[{from}import {}], with {line} line", import.name)
}

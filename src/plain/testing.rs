//! Decides for a small program in memory, for the unit tests of the rules.

use std::path::Path;

use super::conversion::Force;
use super::decide::{Converted, decide};
use crate::program::{Analysis, Program, ProgramFile};
use crate::project::tree::memory::{self, Rooted};
use crate::resolve::Resolver;
use crate::source::decode::Format;

/// Checks a table of programs, each with some text that the decision on its last load must hold.
/// The files count in the order of their paths.
///
/// A program is written as `a.py: text | b.py: text`, where `FOO` stands for `from FooFinder`. A
/// decision reads `[from lib import X], with an appended line`, or is the cause for which the load stays.
pub fn check(cases: &[(&str, &str)]) {
    for (program, expected) in cases {
        let decision = last_decision(&program.replace("FOO", "from FooFinder"));
        assert!(decision.contains(expected), "{program}\ngives: {decision}");
    }
}

fn last_decision(program: &str) -> String {
    let mut texts = Vec::from_iter(program.split('|').map(|file| file.split_once(':').unwrap()));
    texts.iter_mut().for_each(|(name, text)| (*name, *text) = (name.trim(), text.trim()));
    texts.sort();
    let tree =
        memory::tree(&Vec::from_iter(texts.iter().map(|(name, _)| format!("p/{name}"))).join(" "));
    let (mut scope, settings) = (Rooted::at("/p"), Default::default());
    scope.0.plain = true;
    let resolver = Resolver::new(&tree, &scope, &settings);
    let files = Vec::from_iter(texts.iter().map(|(name, text)| ProgramFile {
        piped: Some(text.as_bytes()),
        ..ProgramFile::in_run(Path::new("/p").join(name), Format::Script)
    }));
    let program = Program::new(&resolver, &files);
    match decide(&Analysis::of(&program), Force::AsSet).pop().unwrap() {
        Ok(converted) => describe(&converted),
        Err(obstacle) => obstacle.cause,
    }
}

fn describe(Converted { import, path_line, .. }: &Converted) -> String {
    let from = import.from.as_ref().map(|from| format!("from {from} ")).unwrap_or_default();
    let line = match path_line {
        None => "no",
        Some(line) if line.goes_last => "an appended",
        Some(_) => "an inserted",
    };
    format!("[{from}import {}], with {line} line", import.name)
}

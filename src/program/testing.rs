//! Small programs in memory, for unit tests.

use std::path::Path;

use super::files::ProgramFile;
use crate::project::tree::memory::{self, Rooted};
use crate::resolve::Resolver;
use crate::source::decode::Format;

/// Calls `test` with a program below the root `/p`. The program is written as
/// `a.py: text | b.py: text`, where `FOO` stands for `from FooFinder`.
pub fn with_files<T>(
    program: &str,
    test: impl for<'r> FnOnce(&'r Resolver<'r>, Vec<ProgramFile>) -> T,
) -> T {
    let program = program.replace("FOO", "from FooFinder");
    let texts = Vec::from_iter(program.split('|').map(|file| file.split_once(':').unwrap()));
    let names = Vec::from_iter(texts.iter().map(|(name, _)| format!("p/{}", name.trim())));
    let tree = memory::tree(&names.join(" "));
    let (mut scope, settings) = (Rooted::at("/p"), Default::default());
    scope.0.plain = true;
    let resolver = Resolver::new(&tree, &scope, &settings);
    let files = texts.iter().map(|(name, text)| ProgramFile {
        piped: Some(text.trim().as_bytes()),
        ..ProgramFile::in_run(Path::new("/p").join(name.trim()), Format::Script)
    });
    test(&resolver, files.collect())
}

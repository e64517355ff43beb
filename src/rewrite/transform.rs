//! From a file's bytes to its new bytes: decode, edit, encode.

use super::input::{Context, DecodedFile, SourceFile};
use super::outcome::Outcome;
use super::rewriter::Rewriter;
use crate::format::loader_file;
use crate::project::settings::Direction;
use crate::report::{Code, Problem};
use crate::shared_loader::{FileState, LoaderNeeds};
use crate::source::decode::Document;
use crate::source::find::is_hook;

pub struct Transformed {
    /// The new bytes, if there are changes and no errors.
    pub new: Option<Vec<u8>>,
    pub outcome: Outcome,
}

impl From<Outcome> for Transformed {
    fn from(outcome: Outcome) -> Self {
        Self { new: None, outcome }
    }
}

pub fn transform(bytes: &[u8], source: &SourceFile, context: Context) -> Transformed {
    if let Some(outcome) = left_alone(bytes, source) {
        return outcome.into();
    }
    if context.direction == Direction::Freeze {
        context.resolver.scope.expect_questions(source.importer.folder);
    }
    let document = match Document::decode(bytes, source.format, &source.file) {
        Ok(document) => document,
        Err(diagnostic) => return Outcome::from(*diagnostic).into(),
    };
    let settings = context.resolver.scope.settings(source.importer.folder);
    let file = &DecodedFile { source, context, document: &document, settings };
    let mut rewriter = Rewriter { file, outcome: Outcome::default() };
    let edits = rewriter.edits();
    let mut outcome = rewriter.outcome;
    if !outcome.report.has_errors() && edits.iter().any(|edits| !edits.is_empty()) {
        match document.encode(&edits) {
            Ok(new) if new == bytes => {}
            Ok(new) => return Transformed { new: Some(new), outcome },
            Err(diagnostic) => outcome.report.diagnostics.push(*diagnostic),
        }
    }
    if outcome.report.has_errors() {
        outcome.forget_loaders();
    }
    outcome.into()
}

/// The outcome for a copy of the hook, or for a shared loader, which its importers answer for.
fn left_alone(bytes: &[u8], source: &SourceFile) -> Option<Outcome> {
    if is_hook(source.path) {
        let problem = Problem::new(
            Code::VendoredHook,
            "this is a copy of the hook itself, and is left alone",
        )
        .help("delete it once nothing imports FooFinder, or leave it out with --exclude");
        return Some(problem.in_file(&*source.file).into());
    }
    source.path.file_name().filter(|name| loader_file::is_name(name))?;
    match FileState::of(bytes) {
        FileState::Foreign => None,
        FileState::Newer(problem) => Some(problem.in_file(&*source.file).into()),
        FileState::Ours { .. } => {
            let loaders =
                LoaderNeeds { perhaps_unused: vec![source.path.into()], ..LoaderNeeds::default() };
            Some(Outcome { loaders, ..Outcome::default() })
        }
    }
}

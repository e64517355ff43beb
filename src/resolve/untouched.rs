//! Where an import or a load leads at run time, if the run leaves it as it is.

use super::{Importer, Match, MatchKind, Resolution, Resolver};
use crate::format::{Answer, Function};
use crate::project::tree::path;
use crate::report::{SearchRule, TargetKind};
use crate::source::find::Name;

impl Resolver<'_> {
    /// The hook does the search, and a load keeps its paths, which the search may no longer find.
    pub fn resolve_untouched(
        &self,
        importer: &Importer,
        name: &Name,
        load: Option<&Answer>,
    ) -> Resolution {
        match load {
            Some(answer) => as_written(importer, answer),
            None => self.resolve(importer, name, None, || true),
        }
    }
}

fn as_written(importer: &Importer, answer: &Answer) -> Resolution {
    let found = |way: &[u8]| {
        let file = path::follow(importer.base, way);
        let is_zip = way.ends_with(b".zip");
        let kind = if is_zip { MatchKind::Archive } else { MatchKind::of_source(&file) };
        (!way.is_empty()).then_some(Match { file, kind, rule: SearchRule::Kept, linked: true })
    };
    Resolution {
        kind: if answer.function == Function::Unzip {
            TargetKind::Archive
        } else {
            TargetKind::Module
        },
        reference: found(&answer.reference_path),
        file: found(&answer.path),
        ..Resolution::default()
    }
}

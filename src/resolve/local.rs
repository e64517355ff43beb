//! An optional import of a file that git ignores, such as local settings. Only some checkouts have
//! that file, and the load must be the same in all of them. So it gets no path.

use std::path::PathBuf;
use std::sync::Arc;

use super::search::Query;
use super::{Importer, MatchKind, Resolution, Resolver};
use crate::project::Outside;
use crate::project::tree::Folder;
use crate::report::{Code, Problem, SearchRule, Severity, TargetKind};
use crate::source::find::Name;

impl Resolver<'_> {
    /// Whether the only match is ignored, and a load with no path would find it at run time.
    pub(super) fn is_local_option(&self, importer: &Importer, resolution: &Resolution) -> bool {
        let found = match (resolution.kind, &resolution.reference) {
            // Whether an ignored reference has a name differs between checkouts too.
            (TargetKind::Attribute | TargetKind::Missing, Some(reference)) => reference,
            (TargetKind::Module | TargetKind::Package, None) => match &resolution.file {
                Some(file) => file,
                None => return false,
            },
            _ => return false,
        };
        let has_code = |code| resolution.problems.iter().any(|problem| problem.code == code);
        matches!(found.rule, SearchRule::Up(_))
            && found.kind != MatchKind::Archive
            && has_code(Code::NotInProject)
            && self.outside(importer, found) == Some(Outside::Ignored)
    }

    /// The file that a load with no path finds in this checkout.
    pub fn found_at_run_time(&self, from: &Arc<Folder>, name: &str) -> Option<PathBuf> {
        Some(self.around(from, true, &Query::module(name)).next()?.file)
    }

    pub(super) fn left_to_run_time(&self, name: &Name, found: Resolution) -> Resolution {
        let file = found.reference.or(found.file).map(|found| self.scope.show(&found.file));
        let message = format!(
            "`{}` is optional, and its only match {} is ignored by git",
            name.request.name,
            file.unwrap_or_default()
        );
        let problem = Problem::new(Code::NotFound, message)
            .severity(Severity::Warning)
            .at(name.span.clone())
            .help("the load gets no new path, so that it is the same in every checkout; it finds the file at run time");
        let errors = found
            .problems
            .into_iter()
            .filter(|it| matches!(it.code, Code::NeedsHook | Code::Ambiguous));
        let errors = errors.map(|it| it.at(name.span.clone()));
        Resolution {
            problems: errors.chain([problem]).collect(),
            is_local: true,
            ..Resolution::default()
        }
    }
}

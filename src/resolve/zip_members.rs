//! A name within a reference that is a zip. Each zip is read once in a run.

use std::path::Path;
use std::sync::Arc;

use super::archive::ZipContents;
use super::missing::not_found;
use super::{Match, Resolver, hints};
use crate::report::{Code, Problem};

impl Resolver<'_> {
    /// The modules and packages at the top level of a zip. One that cannot be read has none.
    pub fn modules_in_zip(&self, archive: &Path) -> Vec<String> {
        self.contents_of(archive).iter().flat_map(ZipContents::modules).map(str::to_owned).collect()
    }

    fn contents_of(&self, archive: &Path) -> Arc<Result<ZipContents, Problem>> {
        self.archives.get(archive.as_os_str(), || {
            Arc::new(ZipContents::read(&*self.tree().storage, archive))
        })
    }

    /// Whether an archive holds anything for foofreeze to rewrite or to refresh.
    pub fn concerns_archive(&self, archive: &Path) -> bool {
        self.contents_of(archive)
            .as_ref()
            .as_ref()
            .is_ok_and(|contents| contents.frozen || contents.hooked_source.is_some())
    }

    pub fn archive_needs_hook(&self, archive: &Path) -> bool {
        self.contents_of(archive)
            .as_ref()
            .as_ref()
            .is_ok_and(|contents| contents.hooked_source.is_some())
    }

    pub(super) fn member(&self, archive: &Path, name: &str) -> Result<(), Problem> {
        let (contents, file) = (self.contents_of(archive), self.scope.show(archive));
        let named = |problem: Problem| Problem {
            message: format!("{file}: {}", problem.message),
            ..problem
        };
        let contents = contents.as_ref().as_ref().map_err(|problem| named(problem.clone()))?;
        if contents.holds(name).map_err(named)? {
            return Ok(());
        }
        let hint =
            hints::nearest(name, contents.modules()).map(|near| format!("did you mean `{near}`?"));
        let hint = hint.unwrap_or_else(|| {
            "an archive is not searched in depth; zip the files, not the folder that holds them"
                .into()
        });
        Err(not_found(
            format!("cannot find `{name}`: {file} has no such module or package at its top level"),
            Some(hint),
        ))
    }

    pub(super) fn needs_hook(&self, archive: &Match) -> Option<Problem> {
        let (contents, file) = (self.contents_of(&archive.file), self.scope.show(&archive.file));
        let contents = contents.as_ref().as_ref().ok()?;
        let (member, way_out) = match (&contents.hooked_bytecode, &contents.hooked_source) {
            (Some(member), _) => {
                (member, "freeze its source, then compile and zip it again".into())
            }
            (_, Some(member)) if !self.scope.repacks(&self.real(archive)) => (
                member,
                format!("name {file} as a PATH too, which repacks it, or make a copy with --out"),
            ),
            _ => return None,
        };
        Some(
            Problem::new(
                Code::NeedsHook,
                format!("the member {member} of {file} still needs FooFinder"),
            )
            .help(way_out),
        )
    }
}

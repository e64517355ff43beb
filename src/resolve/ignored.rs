//! A target that git ignores, such as local settings. No walk takes it, so its own FooFinder imports
//! would stay. Under `except ImportError`, the program would then run on without it.

use std::path::{Path, PathBuf};

use super::{Importer, Match, MatchKind, Resolver};
use crate::project::Outside;
use crate::project::tree::folders_below;
use crate::project::tree::path::is_py;
use crate::report::{Code, Problem};
use crate::source::decode::mentions;
use crate::source::find;

impl Resolver<'_> {
    pub(super) fn ignored_needs_hook(&self, importer: &Importer, found: &Match) -> Option<Problem> {
        if self.scope.is_shipped() || self.outside(importer, found) != Some(Outside::Ignored) {
            return None;
        }
        let real = self.real(found);
        let named = if found.kind == MatchKind::Package { real.parent()? } else { &real };
        let find = || self.sources_of(found.kind, &real).into_iter().find(|it| self.keeps_hook(it));
        let file = self.scope.show(&self.hook_users.get(real.as_os_str(), find)?);
        let message =
            format!("{file} has FooFinder imports, and is left as it is since git ignores it");
        let help = format!("name {} as a PATH too", self.scope.show(named));
        Some(Problem::new(Code::NeedsHook, message).help(help))
    }

    /// A module's file, or all the files of a package. The members of a zip have their own check.
    fn sources_of(&self, kind: MatchKind, file: &Path) -> Vec<PathBuf> {
        match kind {
            MatchKind::Module => vec![file.into()],
            MatchKind::Archive => Vec::new(),
            MatchKind::Package => {
                let mut files = Vec::new();
                for folder in folders_below(self.tree(), self.tree().holder(file)) {
                    files.extend(folder.entries().iter().map(|entry| folder.join(&entry.name)));
                }
                files.retain(|file| is_py(file));
                files
            }
        }
    }

    fn keeps_hook(&self, file: &Path) -> bool {
        let needs_hook = |bytes: Vec<u8>| {
            mentions(&bytes) && find::needs(&bytes).is_none_or(|facts| facts.needs_hook)
        };
        !self.scope.repacks(file)
            && !find::is_hook(file)
            && self.tree().read_source(file).is_ok_and(needs_hook)
    }
}

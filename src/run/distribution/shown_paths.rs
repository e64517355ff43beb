//! How reports name the paths in a wheel or an sdist.

use std::path::Path;

use super::member_tree::MemberTree;
use super::scheme::MemberScheme;
use crate::project::layout::Layout;
use crate::project::tree::{Tree, path};

pub struct ShownPaths<'a> {
    pub contents: &'a MemberTree,
    pub scheme: &'a MemberScheme,
    /// The archive's path as reports show it.
    pub archive: String,
    pub built_from: Option<BuiltFrom<'a>>,
}

/// The project that the build backend has just made the wheel of. That wheel is temporary, so reports
/// name the project's files.
pub struct BuiltFrom<'a> {
    pub disk: &'a Tree,
    pub project: &'a Path,
}

impl BuiltFrom<'_> {
    /// `None` for a file that the build has made, or has taken from an unusual folder.
    fn show(&self, in_wheel: &Path) -> Option<String> {
        let folders = Layout::usual_source_folders(self.project);
        let mut sources = folders.iter().rev().map(|folder| folder.join(in_wheel));
        let source = sources.find(|source| self.disk.storage.follow(source).is_some())?;
        Some(path::shown(&source, self.project))
    }
}

impl ShownPaths<'_> {
    pub fn show(&self, path: &Path) -> String {
        let MemberScheme { top, installed_as, .. } = self.scheme;
        let source = || self.built_from.as_ref()?.show(path.strip_prefix(top).ok()?);
        if let Some(source) = source() {
            return source;
        }
        if let Some(member) = self.contents.files.get(path) {
            return format!("{}/{}", self.archive, member.name);
        }
        let is_at_top = installed_as.is_some() && path.starts_with(top);
        let steps = path.iter().skip(1 + usize::from(is_at_top));
        let below: String = steps.map(|step| format!("/{}", step.display())).collect();
        // A wheel's `.data/scripts` lies at `/data-scripts`.
        let is_data = installed_as.is_some() && !is_at_top;
        self.archive.clone() + &below.replacen("/data-", "/*.data/", usize::from(is_data))
    }
}

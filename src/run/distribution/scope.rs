//! Tells the search about a wheel or an sdist, whose imports cannot lead outside it.

use std::path::Path;
use std::sync::Arc;

use super::scheme::MemberScheme;
use super::settings::InnerSettings;
use super::shown_paths::ShownPaths;
use crate::project::tree::{Folder, Tree};
use crate::project::{CodeSettings, Outside, Scope};

pub struct DistributionScope<'a> {
    pub tree: &'a Tree,
    pub scheme: &'a MemberScheme,
    pub names: ShownPaths<'a>,
    pub settings: InnerSettings,
    /// The scope of the archive as a file.
    pub outer: &'a dyn Scope,
    /// The folder on the disk whose settings hold in the archive.
    pub settings_from: &'a Arc<Folder>,
}

impl Scope for DistributionScope<'_> {
    fn show(&self, path: &Path) -> String {
        self.names.show(path)
    }

    fn settings(&self, from: &Arc<Folder>) -> Arc<CodeSettings> {
        let mut settings = self.settings.code.clone();
        if !from.path.starts_with(&self.scheme.top) {
            settings.top = Some(from.path.components().take(2).collect());
        }
        Arc::new(settings)
    }

    fn hides(&self, from: &Arc<Folder>, file: &Path) -> bool {
        if let Some(own) = &self.settings.hide {
            return own.cover(file, false, &from.path, None);
        }
        let way =
            file.strip_prefix(&self.scheme.top).unwrap_or(file.strip_prefix("/").unwrap_or(file));
        self.outer.hides(self.settings_from, &self.settings_from.path.join(way))
    }

    fn outside(&self, _: &Arc<Folder>, _: &Path) -> Option<Outside> {
        None
    }

    fn is_shipped(&self) -> bool {
        true
    }

    fn may_be_built(&self) -> bool {
        self.scheme.installed_as.is_none()
    }

    fn repacks(&self, _: &Path) -> bool {
        true
    }

    fn hint_folder(&self, _: &Arc<Folder>) -> Arc<Folder> {
        self.tree.folder(Path::new("/"))
    }

    fn installed_apart(&self, from: &Folder) -> Option<Arc<Folder>> {
        (!from.path.starts_with(&self.scheme.top)).then(|| self.tree.folder(&self.scheme.top))
    }
}

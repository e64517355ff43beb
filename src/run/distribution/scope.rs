//! Tells the search about a wheel or an sdist, whose imports cannot lead outside it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::contents::Contents;
use crate::project::tree::{Folder, Tree};
use crate::project::{CodeSettings, Outside, Scope};

/// How one kind of distribution lays out its members.
pub struct Layout {
    /// Where a member lies in the made-up tree.
    pub place: fn(&str) -> PathBuf,
    /// The folder that holds the code. Any other is installed at an unknown distance from it.
    pub top: PathBuf,
    /// For a wheel, whose top is on `sys.path` beside other wheels, the name of its distribution.
    pub installed_as: Option<String>,
}

pub struct DistributionScope<'a> {
    pub tree: &'a Tree,
    pub contents: &'a Contents,
    pub layout: &'a Layout,
    /// The archive's path as reports show it.
    pub shown: &'a str,
    /// The scope of the archive as a file.
    pub outer: &'a dyn Scope,
    /// The folder on the disk whose settings hold in the archive.
    pub settings_from: &'a Arc<Folder>,
    pub shares_new_loads: bool,
}

impl Scope for DistributionScope<'_> {
    fn show(&self, path: &Path) -> String {
        if let Some(member) = self.contents.files.get(path) {
            return format!("{}/{}", self.shown, member.name);
        }
        let is_at_top = self.layout.installed_as.is_some() && path.starts_with(&self.layout.top);
        let steps = path.iter().skip(1 + usize::from(is_at_top));
        let below: String = steps.map(|step| format!("/{}", step.display())).collect();
        // A wheel's `.data/scripts` lies at `/data-scripts`.
        let is_data = self.layout.installed_as.is_some() && !is_at_top;
        self.shown.to_owned() + &below.replacen("/data-", "/*.data/", usize::from(is_data))
    }

    fn settings(&self, from: &Arc<Folder>) -> Arc<CodeSettings> {
        let Layout { top, installed_as, .. } = self.layout;
        let own_top = match from.path.starts_with(top) {
            true => top.clone(),
            false => from.path.components().take(2).collect(),
        };
        let outer = self.outer.settings(self.settings_from);
        Arc::new(CodeSettings {
            shares_new_loads: self.shares_new_loads,
            top: Some(own_top),
            src: Vec::from_iter(installed_as.as_ref().map(|_| top.clone())),
            import_root: top.clone(),
            distribution: installed_as.clone(),
            loader_dir: None,
            ..CodeSettings::clone(&outer)
        })
    }

    fn hides(&self, _: &Arc<Folder>, file: &Path) -> bool {
        let way =
            file.strip_prefix(&self.layout.top).unwrap_or(file.strip_prefix("/").unwrap_or(file));
        self.outer.hides(self.settings_from, &self.settings_from.path.join(way))
    }

    fn outside(&self, _: &Arc<Folder>, _: &Path) -> Option<Outside> {
        None
    }

    fn is_shipped(&self) -> bool {
        true
    }

    fn repacks(&self, _: &Path) -> bool {
        true
    }

    fn hint_folder(&self, _: &Arc<Folder>) -> Arc<Folder> {
        self.tree.folder(Path::new("/"))
    }

    fn installed_apart(&self, from: &Folder) -> Option<Arc<Folder>> {
        (!from.path.starts_with(&self.layout.top)).then(|| self.tree.folder(&self.layout.top))
    }
}

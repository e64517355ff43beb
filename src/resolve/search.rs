//! The search: every file that a name could mean, best first. One function for each rule.

use std::ffi::OsString;
use std::iter::successors;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::index::NameIndex;
use crate::project::Memo;
use crate::project::tree::{Folder, INIT, Reach, Tree, Type, folders_below};
use crate::report::SearchRule;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum MatchKind {
    Module,
    Package,
    Archive,
}

impl MatchKind {
    pub fn of_source(file: &Path) -> Self {
        if file.ends_with(INIT) { Self::Package } else { Self::Module }
    }
}

#[derive(Clone, Debug)]
pub struct Match {
    /// For a package, its `__init__.py`.
    pub file: PathBuf,
    pub kind: MatchKind,
    pub rule: SearchRule,
    /// There may be a link on the way to the file.
    pub linked: bool,
}

/// A name to search for, with the file names that it gives.
pub struct Query<'a> {
    pub name: &'a str,
    module: String,
    archive: Option<String>,
}

impl<'a> Query<'a> {
    pub fn module(name: &'a str) -> Self {
        Self { name, module: format!("{name}.py"), archive: None }
    }

    /// A reference can also be an archive.
    pub fn reference(name: &'a str) -> Self {
        Self { archive: Some(format!("{name}.zip")), ..Self::module(name) }
    }

    pub fn takes_archives(&self) -> bool {
        self.archive.is_some()
    }
}

pub struct Search<'t> {
    pub tree: &'t Tree,
    indexes: Memo<OsString, Arc<NameIndex>>,
}

impl<'t> Search<'t> {
    pub fn new(tree: &'t Tree) -> Self {
        Self { tree, indexes: Memo::default() }
    }

    /// The folder itself, then each parent in turn.
    pub fn up<'s>(
        &'s self,
        from: &'s Folder,
        query: &'s Query,
    ) -> impl Iterator<Item = Match> + 's {
        let folders = successors(Some(from), |folder| folder.parent.as_deref());
        folders.enumerate().flat_map(move |(height, folder)| {
            self.in_one_folder(folder, query, SearchRule::Up(height))
        })
    }

    /// The folder itself, then those below it, depth first. Nothing is listed until it is needed.
    pub fn down<'s>(
        &'s self,
        from: &'s Arc<Folder>,
        query: &'s Query,
    ) -> impl Iterator<Item = Match> + 's {
        let folders =
            std::iter::once(()).flat_map(move |()| -> Box<dyn Iterator<Item = Arc<Folder>>> {
                let index = self.indexes.get(from.path.as_os_str(), Arc::default);
                match index.holders(self.tree, from, query.name) {
                    Some(holders) => Box::new(holders.into_iter()),
                    None => Box::new(folders_below(self.tree, from.clone())),
                }
            });
        folders.flat_map(move |folder| self.in_one_folder(&folder, query, SearchRule::Down))
    }

    /// The folder itself as a package, a package in it, a module, an archive.
    fn in_one_folder(
        &self,
        folder: &Folder,
        query: &Query,
        rule: SearchRule,
    ) -> impl Iterator<Item = Match> + use<> {
        let file = |folder: &Folder, name: &str, kind| {
            let linked = folder.leads_to(name, Type::File)? == Reach::ThroughLink;
            Some(Match { file: folder.join(name), kind, rule, linked })
        };
        let is_named = folder.path.file_name().is_some_and(|name| name == query.name);
        let itself = if is_named { file(folder, INIT, MatchKind::Package) } else { None };
        let package = folder.leads_to(query.name, Type::Folder).and_then(|route| {
            let child = self.tree.child(folder, query.name);
            if child.is_copy() {
                return None;
            }
            let found = file(&child, INIT, MatchKind::Package)?;
            Some(Match { linked: route == Reach::ThroughLink || found.linked, ..found })
        });
        let module = file(folder, &query.module, MatchKind::Module);
        let archive =
            query.archive.as_ref().and_then(|name| file(folder, name, MatchKind::Archive));
        [itself, package, module, archive].into_iter().flatten()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::project::tree::memory;

    fn up(files: &str, from: &str, query: &Query) -> String {
        let tree = memory::tree(files);
        spelled(Search::new(&tree).up(&tree.folder(Path::new(from)), query))
    }

    fn spelled(matches: impl Iterator<Item = Match>) -> String {
        matches
            .map(|found| found.file.display().to_string().replace('\\', "/"))
            .collect::<Vec<_>>()
            .join(" ")
    }

    #[test]
    fn up_takes_the_nearest_first_and_never_a_sibling() {
        assert_eq!(
            up("X.py a/X.py a/b/m.py a/c/X.py", "/a/b", &Query::module("X")),
            "/a/X.py /X.py"
        );
    }

    #[test]
    fn in_one_folder_a_package_beats_a_module_and_that_an_archive() {
        let files = "X.zip X.py X/__init__.py";
        assert_eq!(up(files, "/", &Query::reference("X")), "/X/__init__.py /X.py /X.zip");
        assert_eq!(up("X.zip X/a.py x.py", "/", &Query::module("X")), "");
    }

    #[test]
    fn a_copy_is_searched_only_from_inside() {
        let files = "X/.foofreeze-copy X/__init__.py X/a/X.py";
        assert_eq!(up(files, "/", &Query::module("X")), "");
        assert_eq!(up(files, "/X", &Query::module("X")), "/X/__init__.py");
        let tree = memory::tree(files);
        let (search, query) = (Search::new(&tree), Query::module("X"));
        assert_eq!(spelled(search.down(&tree.folder(Path::new("/")), &query)), "");
    }

    #[test]
    fn down_is_depth_first_with_or_without_the_index() {
        let tree = memory::tree("z/X.py a/b/X.py Z/X.py .hid/X.py p.egg-info/X.py");
        let (search, top) = (Search::new(&tree), tree.folder(Path::new("/")));
        for _ in 0..8 {
            assert_eq!(
                spelled(search.down(&top, &Query::module("X"))),
                "/Z/X.py /a/b/X.py /z/X.py"
            );
        }
    }
}

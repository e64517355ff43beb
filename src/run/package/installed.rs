//! A wheel's contents as they lie once installed: a tree for the search.
//!
//! The paths are made up and never reach the disk. The wheel's top, `purelib` and `platlib` share
//! one folder. `scripts`, `data` and `headers` each get their own, since the distance between them
//! depends on the installation.

use std::ffi::OsStr;
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::repack::spool;
use crate::project::tree::{Entry, Folder, Storage, Stream, Tree, Type};
use crate::project::{CodeSettings, ImportPath, Outside, Scope};
use crate::report::Problem;
use crate::source::zip::{Archive, Member, bad_archive};

// The hyphen keeps this name from matching an import.
const PACKAGES: &str = "/site-packages";

pub struct Installed {
    archive: Mutex<Archive>,
    pub files: FxHashMap<PathBuf, Member>,
    folders: FxHashMap<PathBuf, FxHashMap<Box<OsStr>, Type>>,
}

/// Where a member is installed.
pub fn place(name: &str) -> PathBuf {
    let in_data = name
        .split_once('/')
        .filter(|(top, _)| top.ends_with(".data"))
        .and_then(|(_, rest)| rest.split_once('/'));
    let path = match in_data {
        Some(("purelib" | "platlib", rest)) => format!("{PACKAGES}/{rest}"),
        Some((scheme, rest)) => format!("/data-{scheme}/{rest}"),
        None => format!("{PACKAGES}/{name}"),
    };
    // Some back ends write `a/./b`.
    Path::new(&path).components().collect()
}

impl Installed {
    pub fn new(archive: Archive) -> Result<Self, Problem> {
        let (mut files, mut folders) =
            (FxHashMap::default(), FxHashMap::<_, FxHashMap<_, _>>::default());
        for member in archive.members()?.into_iter().filter(|member| !member.name.ends_with('/')) {
            let file = place(&member.name);
            let mut kind = Type::File;
            let mut collides = files.contains_key(&file);
            for (path, parent) in file.ancestors().zip(file.ancestors().skip(1)) {
                let before = folders
                    .entry(parent.to_path_buf())
                    .or_default()
                    .insert(path.file_name().unwrap_or_default().into(), kind);
                collides |= before.is_some_and(|before| before != kind);
                if before.is_some() {
                    break;
                }
                kind = Type::Folder;
            }
            if collides {
                let problem = bad_archive(format!(
                    "the member {:?} is installed in the place of another",
                    member.name
                ));
                return Err(problem.help("remove one of them, and build the wheel again"));
            }
            files.insert(file, member);
        }
        Ok(Self { archive: Mutex::new(archive), files, folders })
    }
}

impl Storage for Installed {
    fn list(&self, folder: &Path) -> io::Result<Vec<Entry>> {
        Ok(self
            .folders
            .get(folder)
            .into_iter()
            .flatten()
            .map(|(name, &kind)| Entry { name: name.clone(), kind })
            .collect())
    }

    fn follow(&self, path: &Path) -> Option<Type> {
        self.folders.get(path.parent()?)?.get(path.file_name()?).copied()
    }

    fn real(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(path.into())
    }

    fn open(&self, file: &Path) -> io::Result<Box<dyn Stream>> {
        let (member, mut copy) = (self.files.get(file).ok_or(io::ErrorKind::NotFound)?, spool());
        let inflated =
            self.archive.lock().unwrap_or_else(PoisonError::into_inner).inflate(member, &mut copy);
        inflated.map_err(|problem| io::Error::other(problem.message))?;
        copy.rewind()?;
        Ok(Box::new(copy))
    }
}

/// A wheel holds all that it can lean on.
pub struct WheelScope<'a> {
    pub tree: &'a Tree,
    pub installed: &'a Installed,
    /// The wheel's path as reports show it.
    pub shown: &'a str,
    pub distribution: &'a str,
    /// The scope of the wheel as a file, and the folder that holds it. Its settings are those.
    pub around: (&'a dyn Scope, &'a Arc<Folder>),
}

impl Scope for WheelScope<'_> {
    fn show(&self, path: &Path) -> String {
        let below = || {
            path.iter()
                .skip(usize::from(path.starts_with(PACKAGES)) + 1)
                .map(|step| format!("/{}", step.display()))
                .collect::<String>()
        };
        match self.installed.files.get(path) {
            Some(member) => format!("{}/{}", self.shown, member.name),
            None => format!(
                "{}{}",
                self.shown,
                below().replacen("/data-", "/*.data/", usize::from(!path.starts_with(PACKAGES)))
            ),
        }
    }

    fn hides(&self, _: &Arc<Folder>, file: &Path) -> bool {
        let (scope, folder) = self.around;
        self.installed
            .files
            .get(file)
            .is_some_and(|member| scope.hides(folder, &folder.join(&member.name)))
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
        (!from.path.starts_with(PACKAGES)).then(|| self.tree.folder(Path::new(PACKAGES)))
    }

    fn settings(&self, from: &Arc<Folder>) -> Arc<CodeSettings> {
        Arc::new(CodeSettings {
            import_path: ImportPath { folders: vec![PACKAGES.into()], is_declared: true },
            top: Some(from.path.components().take(2).collect()),
            distribution: Some(self.distribution.into()),
            ..CodeSettings::clone(&self.around.0.settings(self.around.1))
        })
    }
}

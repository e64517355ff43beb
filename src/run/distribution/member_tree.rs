//! The members of a distribution as a tree for the search. Its paths are made up, and never reach
//! the disk.

use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::archive::{Archive, Member, Repack, Spool, bad_archive};
use crate::project::tree::{Entry, Storage, Stream, Type, path};
use crate::report::Problem;

/// More links than this on one path are taken for a loop.
const MAX_LINKS: usize = 40;

pub struct MemberTree {
    archive: Arc<dyn Archive>,
    pub files: FxHashMap<PathBuf, Member>,
    folders: FxHashMap<PathBuf, FxHashMap<Box<OsStr>, Type>>,
}

impl MemberTree {
    /// `place` says where a member lies in the tree.
    pub fn new(repack: &Repack, place: fn(&str) -> PathBuf) -> Result<Self, Problem> {
        let (files, folders) = Default::default();
        let mut contents = Self { archive: repack.archive.clone(), files, folders };
        for member in repack.members.iter().filter(|member| !member.name.ends_with('/')) {
            if !contents.insert(place(&member.name), member) {
                let message =
                    format!("the member {:?} is unpacked in the place of another", member.name);
                return Err(
                    bad_archive(message).help("remove one of them, and build the archive again")
                );
            }
        }
        Ok(contents)
    }

    /// `false` if the path, or a folder above it, is taken by something else.
    fn insert(&mut self, file: PathBuf, member: &Member) -> bool {
        let mut kind = if member.link.is_some() { Type::Link } else { Type::File };
        for (path, parent) in file.ancestors().zip(file.ancestors().skip(1)) {
            let entries = self.folders.entry(parent.into()).or_default();
            match entries.insert(path.file_name().unwrap_or_default().into(), kind) {
                Some(Type::Folder) if kind == Type::Folder => break,
                Some(_) => return false,
                None => kind = Type::Folder,
            }
        }
        self.files.insert(file, member.clone());
        true
    }
}

impl Storage for MemberTree {
    fn list(&self, folder: &Path) -> io::Result<Vec<Entry>> {
        let entries = self.folders.get(&self.real(folder)?).into_iter().flatten();
        Ok(entries.map(|(name, &kind)| Entry { name: name.clone(), kind }).collect())
    }

    fn follow(&self, path: &Path) -> Option<Type> {
        let real = self.real(path).ok()?;
        self.folders.get(real.parent()?)?.get(real.file_name()?).copied()
    }

    fn real(&self, path: &Path) -> io::Result<PathBuf> {
        let mut path = path.to_path_buf();
        for _ in 0..MAX_LINKS {
            let link = |step| Some((step, self.files.get::<Path>(step)?.link.as_ref()?));
            let Some((link, way)) = path.ancestors().find_map(link) else { return Ok(path) };
            let target = path::follow(link.parent().unwrap_or(link), way.as_bytes());
            path = target.iter().chain(path.iter().skip(link.iter().count())).collect();
        }
        Err(io::Error::other("the links in the archive form a loop"))
    }

    fn open(&self, file: &Path) -> io::Result<Box<dyn Stream>> {
        let member = self.files.get(&self.real(file)?).ok_or(io::ErrorKind::NotFound)?;
        let mut copy = Spool::default();
        let unpacked = copy.append(|to| self.archive.unpack(member, to));
        unpacked.map_err(|problem| io::Error::other(problem.message))?;
        Ok(Box::new(copy.into_file()?))
    }
}

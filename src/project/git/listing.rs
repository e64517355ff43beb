//! A listing: the project's files at or below one path, as `git ls-files` gives them.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::process::Output;

use super::checkout::Checkout;
use super::spelling::Speller;
use crate::project::scope::NotCheckedOut;
use crate::project::tree::{INIT, path};
use crate::project::{GitMode, Tracking};

/// How the name of the empty blob starts, under SHA-1 and under SHA-256.
const EMPTY_BLOBS: [&[u8]; 2] = [b"e69de29bb2d1d643", b"473a0f4c3be8a936"];

pub struct Listing {
    pub(super) below: PathBuf,
    /// Sorted by path. A repository within this one is a single entry.
    entries: Vec<ListedFile>,
    /// Git had something to say, such as that it could not open a folder.
    pub has_warnings: bool,
}

struct ListedFile {
    /// Absolute, as [`key`] writes it.
    path: Box<[u8]>,
    tracking: Tracking,
    /// `None` if it is not tracked.
    mode: Option<GitMode>,
}

impl Listing {
    pub(super) const QUESTION: [&str; 8] =
        ["ls-files", "-z", "-t", "--stage", "--cached", "--others", "--exclude-standard", "--"];

    pub(super) fn new(top: &Path, below: &Path, answer: &Output, checkout: Checkout) -> Self {
        let entries = read_entries(top, &answer.stdout, Speller::new(top, checkout));
        Self { below: below.into(), entries, has_warnings: !answer.stderr.is_empty() }
    }

    /// From names that each end in a NUL byte. They count as untracked.
    pub(super) fn of_names(top: &Path, names: &[u8], checkout: Checkout) -> Self {
        let names = names.split_inclusive(|&byte| byte == 0);
        let records = Vec::from_iter(names.flat_map(|name| [b"? ", name].concat()));
        let entries = read_entries(top, &records, Speller::new(top, checkout));
        Self { below: top.into(), entries, has_warnings: false }
    }

    pub fn get(&self, path: &Path) -> Option<Tracking> {
        Some(self.entry(path)?.tracking)
    }

    pub(super) fn mode(&self, path: &Path) -> Option<GitMode> {
        self.entry(path)?.mode
    }

    /// Whether a path is in the project, or is a folder with something that is.
    pub fn holds(&self, path: &Path) -> bool {
        self.entry(path).is_some() || !self.inside(path).is_empty()
    }

    /// Whether a path is tracked, or is a folder with something that is.
    pub fn tracks(&self, path: &Path) -> bool {
        self.entry(path).into_iter().chain(self.inside(path)).any(|it| it.tracking.is_tracked())
    }

    /// The files in a folder, at any depth.
    pub fn files(&self, folder: &Path) -> impl Iterator<Item = (PathBuf, Tracking)> {
        let start = folder_key(folder).len();
        let entries = self.inside(folder).iter();
        entries.map(move |entry| (path::follow(folder, &entry.path[start..]), entry.tracking))
    }

    pub(super) fn not_checked_out(&self) -> NotCheckedOut {
        let mut absent = NotCheckedOut::default();
        let start = folder_key(&self.below).len();
        for entry in &self.entries {
            let is_submodule = entry.mode == Some(GitMode::Submodule);
            if !is_submodule && entry.tracking != Tracking::NotCheckedOut {
                continue;
            }
            let path = path::follow(&self.below, &entry.path[start..]);
            if is_submodule {
                let is_empty = path.read_dir().map_or(true, |mut it| it.next().is_none());
                absent.submodules.extend(is_empty.then_some(path));
            } else if path.extension().is_some_and(|it| it == "py" || it == "zip") && !path.exists()
            {
                let package = path.parent().filter(|_| path.ends_with(INIT));
                let name = package.map_or(path.file_stem(), Path::file_name).unwrap_or_default();
                absent.files.entry(name.into()).or_default().push(path);
            }
        }
        absent
    }

    fn entry(&self, path: &Path) -> Option<&ListedFile> {
        let wanted = &*key(path);
        let index = self.entries.binary_search_by(|entry| (*entry.path).cmp(wanted)).ok()?;
        Some(&self.entries[index])
    }

    fn inside(&self, folder: &Path) -> &[ListedFile] {
        let prefix = folder_key(folder);
        let from = &self.entries[self.entries.partition_point(|entry| *entry.path < *prefix)..];
        &from[..from.partition_point(|entry| entry.path.starts_with(&prefix))]
    }
}

/// A path's bytes, with `/` as git writes it.
fn key(path: &Path) -> Cow<'_, [u8]> {
    let bytes = path.as_os_str().as_encoded_bytes();
    match cfg!(windows) {
        true => bytes.iter().map(|&byte| if byte == b'\\' { b'/' } else { byte }).collect(),
        false => bytes.into(),
    }
}

fn folder_key(folder: &Path) -> Vec<u8> {
    let key = key(folder);
    [key.strip_suffix(b"/").unwrap_or(&key), b"/"].concat()
}

/// A record is `? PATH` for an untracked file, and else `STATUS MODE BLOB STAGE<tab>PATH`.
fn read_entries(top: &Path, records: &[u8], mut speller: Option<Speller>) -> Vec<ListedFile> {
    let top = folder_key(top);
    let mut entries = Vec::new();
    for record in records.split(|&byte| byte == 0) {
        let [status, b' ', rest @ ..] = record else { continue };
        let tab = if *status == b'?' { None } else { memchr::memchr(b'\t', rest) };
        let (details, name) = rest.split_at(tab.map_or(0, |tab| tab + 1));
        let (mode, blob) = details.split_at_checked("100644 ".len()).unwrap_or_default();
        let tracking = match status {
            b'?' => Tracking::Untracked,
            b'S' => Tracking::NotCheckedOut,
            _ if EMPTY_BLOBS.iter().any(|empty| blob.starts_with(empty)) => Tracking::TrackedEmpty,
            _ => Tracking::Tracked,
        };
        let mode = match mode {
            b"" => None,
            b"120000 " => Some(GitMode::Link),
            b"160000 " => Some(GitMode::Submodule),
            _ => Some(GitMode::Ordinary),
        };
        let name = name.strip_suffix(b"/").unwrap_or(name);
        let on_disk = speller.as_mut().and_then(|it| Some(it.on_disk(str::from_utf8(name).ok()?)));
        let path = [&top[..], on_disk.as_ref().map_or(name, String::as_bytes)].concat().into();
        entries.push(ListedFile { path, tracking, mode });
    }
    // Git gives two sorted runs, which a stable sort only has to merge.
    entries.sort_by(|a, b| a.path.cmp(&b.path));
    entries
}

#[test]
fn a_listing_holds_files_inner_repositories_and_the_folders_above_them() {
    let records = b"? a-b\0? inner/\0H 100755 1234 0\ta/x.py\0S 100644 1234 0\tfar/y.py\0";
    let entries = read_entries(Path::new("/p"), records, None);
    let listing = Listing { below: "/p".into(), entries, has_warnings: false };
    let holds = |path: &str| listing.holds(Path::new(path));
    assert!(["/p", "/p/a", "/p/a-b", "/p/inner"].into_iter().all(holds));
    assert!(!["/p/a/x", "/p/fa", "/p/inner/z.py"].into_iter().any(holds));
    assert_eq!(listing.get(Path::new("/p/far/y.py")), Some(Tracking::NotCheckedOut));
    assert_eq!(listing.mode(Path::new("/p/a/x.py")), Some(GitMode::Ordinary));
}

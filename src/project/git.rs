//! A repository, as git itself describes it. Nothing here imitates git's rules or settings.

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::project::Tracking;
use crate::project::tree::path;
use crate::report::{Code, Problem};

/// Asking about one path is quicker than listing a large repository, but only a few times.
const QUESTIONS_BEFORE_LISTING_ALL: usize = 3;
/// The status of `git check-ignore` for a path that no rule matches.
const NO_MATCH: i32 = 1;

/// Git could not answer. [`Repository::warning`] says why.
pub struct Unreadable;

pub struct Repository {
    pub top: PathBuf,
    /// A commit hook is told of its own repository's index, which holds what is being committed.
    holds_working_folder: bool,
    answers: Mutex<Answers>,
    failure: OnceLock<String>,
}

/// What git has said so far.
#[derive(Default)]
struct Answers {
    listings: Vec<Arc<Listing>>,
    /// Files that no ignore rule matches.
    unmatched: Vec<PathBuf>,
}

/// The project's files at or below one path: `git ls-files --cached --others --exclude-standard`.
pub struct Listing {
    below: PathBuf,
    /// Absolute paths, sorted as bytes. A repository within this one is a single entry.
    entries: Vec<(Box<[u8]>, Tracking)>,
    /// Git had something to say, such as that it could not open a folder.
    pub has_warnings: bool,
}

impl Repository {
    pub fn new(top: &Path, holds_working_folder: bool) -> Self {
        let (answers, failure) = Default::default();
        Self { top: top.into(), holds_working_folder, answers, failure }
    }

    /// A listing that covers `path`.
    pub fn listing(&self, path: &Path) -> Result<Arc<Listing>, Unreadable> {
        let mut answers = self.answers.lock().unwrap_or_else(PoisonError::into_inner);
        let Answers { listings, unmatched } = &mut *answers;
        if let Some(known) = listings.iter().rfind(|listing| path.starts_with(&listing.below)) {
            return Ok(known.clone());
        }
        let questions = listings.len() + unmatched.len();
        let below = if questions < QUESTIONS_BEFORE_LISTING_ALL { path } else { &self.top };
        let listing = Arc::new(self.list(below)?);
        listings.push(listing.clone());
        Ok(listing)
    }

    /// How git holds a file, which need not exist.
    pub fn tracking(&self, file: &Path) -> Result<Tracking, Unreadable> {
        if let Some(tracking) = self.listing(file)?.get(file) {
            return Ok(tracking);
        }
        // Git lists a linked folder or a submodule, and nothing that lies in it.
        let all = self.listing(&self.top)?;
        let holder = file.ancestors().find_map(|folder| Some((folder, all.get(folder)?)));
        Ok(match holder {
            Some((folder, Tracking::Tracked)) if is_empty_folder(folder) => Tracking::NotCheckedOut,
            Some((_, tracking)) => tracking,
            None => Tracking::Ignored,
        })
    }

    /// Whether a rule matches a path. Listings say nothing of an empty folder, or of a new file.
    pub fn has_rule_for(&self, path: &Path) -> Result<bool, Unreadable> {
        Ok(self.run(self.check_ignore(path), &[0, NO_MATCH])?.status.success())
    }

    /// A file that no rule matches is in the project, tracked or not. Git can say so without
    /// reading its index, which is most of the time of a run on one file. `false` means "ask
    /// [`Self::tracking`]", which also reports a failure.
    pub fn surely_holds(&self, file: &Path) -> bool {
        let mut answers = self.answers.lock().unwrap_or_else(PoisonError::into_inner);
        let Answers { listings, unmatched } = &mut *answers;
        if unmatched.iter().any(|known| known == file) {
            return true;
        }
        if !listings.is_empty() || unmatched.len() >= QUESTIONS_BEFORE_LISTING_ALL {
            return false;
        }
        // A sparse checkout may have a `.gitignore` in its index alone.
        let store = self.top.join(".git");
        if !store.is_dir() || store.join("info/sparse-checkout").exists() || file.starts_with(store)
        {
            return false;
        }
        let status = self.check_ignore(file).output().ok().and_then(|output| output.status.code());
        let is_unmatched = status == Some(NO_MATCH);
        unmatched.extend(is_unmatched.then(|| file.into()));
        is_unmatched
    }

    pub fn warning(&self) -> Option<Problem> {
        let message = format!("git cannot read this repository: {}", self.failure.get()?);
        Some(Problem::new(Code::Git, message).help(
            "the ignore files stand in for it, so a tracked file that they match is left out; install git, or mend what it reports",
        ))
    }

    fn list(&self, below: &Path) -> Result<Listing, Unreadable> {
        let mut git = self.command();
        git.arg("--literal-pathspecs");
        git.args([
            "ls-files",
            "-z",
            "-t",
            "--stage",
            "--cached",
            "--others",
            "--exclude-standard",
            "--",
        ]);
        git.args(below.strip_prefix(&self.top).ok().filter(|way| *way != Path::new("")));
        let output = self.run(git, &[0])?;
        Ok(Listing {
            below: below.into(),
            entries: read_entries(&self.top, &output.stdout),
            has_warnings: !output.stderr.is_empty(),
        })
    }

    fn check_ignore(&self, path: &Path) -> Command {
        let way = Path::new(".").join(path.strip_prefix(&self.top).unwrap_or(path));
        let mut git = self.command();
        git.args(["check-ignore", "--quiet", "--no-index"]).arg(way);
        git
    }

    fn command(&self) -> Command {
        let mut git = Command::new("git");
        // A repository's own settings could name a program as its monitor.
        git.args(["-c", "core.fsmonitor=false"]).current_dir(&self.top).stdin(Stdio::null());
        // If `.git` is damaged, git must not answer for a repository further up.
        git.env("GIT_CEILING_DIRECTORIES", self.top.parent().unwrap_or(&self.top));
        for variable in
            ["DIR", "WORK_TREE", "GLOB_PATHSPECS", "ICASE_PATHSPECS", "LITERAL_PATHSPECS"]
        {
            git.env_remove(format!("GIT_{variable}"));
        }
        if !self.holds_working_folder {
            git.env_remove("GIT_INDEX_FILE");
        }
        git
    }

    /// After one failure git is not asked again.
    fn run(&self, mut git: Command, good_statuses: &[i32]) -> Result<Output, Unreadable> {
        if self.failure.get().is_some() {
            return Err(Unreadable);
        }
        let cause = match git.output() {
            Ok(output)
                if output.status.code().is_some_and(|code| good_statuses.contains(&code)) =>
            {
                return Ok(output);
            }
            Ok(output) => {
                let said = String::from_utf8_lossy(&output.stderr);
                said.lines().next().map_or_else(|| output.status.to_string(), str::to_owned)
            }
            Err(error) => format!("it cannot be run: {error}"),
        };
        self.failure.get_or_init(|| cause);
        Err(Unreadable)
    }
}

impl Listing {
    pub fn get(&self, path: &Path) -> Option<Tracking> {
        let wanted = &*key(path);
        let index = self.entries.binary_search_by(|entry| (*entry.0).cmp(wanted)).ok()?;
        Some(self.entries[index].1)
    }

    /// Whether a path is in the project, or is a folder with something that is.
    pub fn holds(&self, path: &Path) -> bool {
        self.get(path).is_some() || !self.inside(path).is_empty()
    }

    /// The files in a folder, at any depth.
    pub fn files(&self, folder: &Path) -> impl Iterator<Item = (PathBuf, Tracking)> {
        self.inside(folder).iter().map(|entry| (path::follow(Path::new(""), &entry.0), entry.1))
    }

    fn inside(&self, folder: &Path) -> &[(Box<[u8]>, Tracking)] {
        let prefix = folder_key(folder);
        let from = &self.entries[self.entries.partition_point(|entry| *entry.0 < *prefix)..];
        &from[..from.partition_point(|entry| entry.0.starts_with(&prefix))]
    }
}

/// A path's bytes, with `/` as git writes it.
fn key(path: &Path) -> std::borrow::Cow<'_, [u8]> {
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

/// Each record is a status letter, a space and a path.
fn read_entries(top: &Path, records: &[u8]) -> Vec<(Box<[u8]>, Tracking)> {
    let top = folder_key(top);
    let mut entries: Vec<(Box<[u8]>, _)> = Vec::new();
    for record in records.split(|&byte| byte == 0) {
        let [status, b' ', name @ ..] = record else { continue };
        let tab = memchr::memchr(b'\t', name).filter(|_| *status != b'?');
        let (stage, name) = name.split_at(tab.map_or(0, |tab| tab + 1));
        let tracking = match status {
            b'?' => Tracking::Untracked,
            b'S' => Tracking::NotCheckedOut,
            _ if [b"e69de29bb2d1d643", b"473a0f4c3be8a936"]
                .iter()
                .any(|empty| stage.get(7..23) == Some(*empty)) =>
            {
                Tracking::TrackedEmpty
            }
            _ => Tracking::Tracked,
        };
        entries.push(([&top, name.strip_suffix(b"/").unwrap_or(name)].concat().into(), tracking));
    }
    // Git gives two sorted runs, which a stable sort only has to merge.
    entries.sort_by(|a, b| a.0.cmp(&b.0));
    entries
}

fn is_empty_folder(folder: &Path) -> bool {
    folder.read_dir().is_ok_and(|mut entries| entries.next().is_none())
}

#[test]
fn a_listing_holds_files_inner_repositories_and_the_folders_above_them() {
    let entries = read_entries(Path::new("/p"), b"? a-b\0? inner/\0H a/x.py\0S far/y.py\0");
    let listing = Listing { below: "/p".into(), entries, has_warnings: false };
    let holds = |path: &str| listing.holds(Path::new(path));
    assert!(["/p", "/p/a", "/p/a-b", "/p/inner"].into_iter().all(holds));
    assert!(!["/p/a/x", "/p/fa", "/p/inner/z.py"].into_iter().any(holds));
    assert_eq!(listing.get(Path::new("/p/far/y.py")), Some(Tracking::NotCheckedOut));
}

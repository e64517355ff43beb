//! A repository, as git itself describes it. Nothing here imitates git's rules or settings.

mod checkout;
mod listing;
mod spelling;

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use self::checkout::Checkout;
pub use self::listing::Listing;
use crate::project::{GitMode, Tracking};
use crate::report::{Code, Problem};

/// Asking about one path is quicker than listing a large repository, but only a few times.
const QUESTIONS_BEFORE_LISTING_ALL: usize = 3;
/// The status of `git check-ignore` and `git config` when nothing matches.
const NO_MATCH: i32 = 1;

/// Git could not answer. [`Repository::warning`] says why.
pub struct Unreadable;

pub struct Repository {
    pub top: PathBuf,
    /// A commit hook is told of its own repository's index, which holds what is being committed.
    holds_working_folder: bool,
    answers: Mutex<Answers>,
    checkout: OnceLock<Option<Checkout>>,
    failure: OnceLock<String>,
}

/// What git has said so far.
#[derive(Default)]
struct Answers {
    listings: Vec<Arc<Listing>>,
    /// Files that no ignore rule matches.
    unmatched: Vec<PathBuf>,
}

impl Repository {
    pub fn new(top: &Path, holds_working_folder: bool) -> Self {
        let (answers, checkout, failure) = Default::default();
        Self { top: top.into(), holds_working_folder, answers, checkout, failure }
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
            "foofreeze read the ignore files itself, so a tracked file that they match is left out; install git, or mend what it reports",
        ))
    }

    /// The mode that git has for a file, if the disk cannot show it.
    pub fn mode_unknown_to_disk(&self, file: &Path) -> Option<GitMode> {
        let checkout = self.checkout().ok().filter(|it| !(it.has_modes && it.has_links))?;
        let mode = self.listing(file).ok()?.mode(file)?;
        let is_on_disk =
            if mode == GitMode::Link { checkout.has_links } else { checkout.has_modes };
        (!is_on_disk).then_some(mode)
    }

    fn checkout(&self) -> Result<Checkout, Unreadable> {
        let ask = || {
            let mut git = self.command();
            git.args(Checkout::QUESTION);
            Some(Checkout::from_answer(&self.run(git, &[0, NO_MATCH]).ok()?.stdout))
        };
        self.checkout.get_or_init(ask).ok_or(Unreadable)
    }

    fn list(&self, below: &Path) -> Result<Listing, Unreadable> {
        let mut git = self.command();
        git.args(Listing::QUESTION);
        let way = below.strip_prefix(&self.top).unwrap_or(Path::new(""));
        if way != "" {
            git.args(spelling::pathspec(way, self.checkout()?));
        }
        let output = std::thread::scope(|scope| {
            // If no thread can start, the settings are asked for afterwards.
            let _ = std::thread::Builder::new().spawn_scoped(scope, || self.checkout().is_ok());
            self.run(git, &[0])
        })?;
        Ok(Listing::new(&self.top, below, &output, self.checkout()?))
    }

    fn check_ignore(&self, path: &Path) -> Command {
        let way = Path::new(".").join(path.strip_prefix(&self.top).unwrap_or(path));
        let mut git = self.command();
        git.args(["check-ignore", "--quiet", "--no-index"]).arg(way);
        git
    }

    fn command(&self) -> Command {
        // Git for Windows does not take a path that starts with `\\?\`.
        let top = dunce::simplified(&self.top);
        let mut git = Command::new("git");
        // A repository's own settings could name a program as its monitor.
        git.args(["-c", "core.fsmonitor=false"]).current_dir(top).stdin(Stdio::null());
        // If `.git` is damaged, git must not answer for a repository further up.
        git.env("GIT_CEILING_DIRECTORIES", top.parent().unwrap_or(top));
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

fn is_empty_folder(folder: &Path) -> bool {
    folder.read_dir().is_ok_and(|mut entries| entries.next().is_none())
}

//! A repository, as git itself describes it. Nothing here imitates git's rules or settings.

mod checkout;
mod ignore_checker;
mod listing;
mod spelling;
mod submodule;

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use self::checkout::Checkout;
use self::ignore_checker::IgnoreChecker;
pub use self::listing::Listing;
use crate::project::scope::NotCheckedOut;
use crate::project::tree::path::is_within;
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
    /// The repository in whose folder this one lies.
    pub outer: Option<Arc<Repository>>,
    /// A commit hook is told of its own repository's index, which holds what is being committed.
    holds_working_folder: bool,
    answers: Mutex<Answers>,
    /// `None` if it cannot start.
    ignore_checker: OnceLock<Option<Mutex<IgnoreChecker>>>,
    checkout: OnceLock<Option<Checkout>>,
    /// The files that only `git add -N` has added.
    intended: OnceLock<Option<Listing>>,
    /// For a submodule, the files of the commit that is staged for it.
    staged: OnceLock<Result<Option<Listing>, Unreadable>>,
    not_checked_out: OnceLock<Option<Arc<NotCheckedOut>>>,
    failure: OnceLock<String>,
}

/// What git has said so far.
#[derive(Default)]
struct Answers {
    listings: Vec<Arc<Listing>>,
    /// For each file that the ignore checker was asked about, whether no rule matches it.
    unmatched: FxHashMap<PathBuf, bool>,
}

impl Repository {
    pub fn new(top: &Path, outer: Option<Arc<Self>>, holds_working_folder: bool) -> Self {
        let (answers, ignore_checker, checkout, intended, staged, failure) = Default::default();
        Self {
            top: top.into(),
            outer,
            holds_working_folder,
            answers,
            ignore_checker,
            checkout,
            intended,
            staged,
            not_checked_out: OnceLock::new(),
            failure,
        }
    }

    /// A listing that covers `path`.
    pub fn listing(&self, path: &Path) -> Result<Arc<Listing>, Unreadable> {
        let listings = &mut self.answers().listings;
        if let Some(known) = listings.iter().rfind(|listing| is_within(path, &listing.below)) {
            return Ok(known.clone());
        }
        let below = if listings.len() < QUESTIONS_BEFORE_LISTING_ALL { path } else { &self.top };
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
        let is_ordinary = |folder: &Path| {
            folder.canonicalize().is_ok_and(|real| real == folder) && !is_empty_folder(folder)
        };
        // A new loader's place is neither, and the whole listing would take most of a short run.
        if !file.exists() && file.parent().is_some_and(is_ordinary) {
            return Ok(Tracking::Ignored);
        }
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
        // A run may ask about hundreds of new loaders, and hardly any is matched.
        if self.is_unmatched(path) {
            return Ok(false);
        }
        let mut git = self.command();
        git.args(["check-ignore", "--quiet", "--no-index"]).arg(self.way_to(path));
        Ok(self.run(git, &[0, NO_MATCH])?.status.success())
    }

    /// Whether a tracked file differs from what is staged.
    pub fn has_unstaged_edits(&self, file: &Path) -> Result<bool, Unreadable> {
        let mut git = self.command();
        git.args(["--literal-pathspecs", "ls-files", "--modified", "--"]).arg(self.way_to(file));
        Ok(!self.run(git, &[0])?.stdout.is_empty())
    }

    /// Whether only `git add -N` has added a file. A listing shows it as a tracked empty file.
    pub fn is_only_intended(&self, file: &Path) -> Result<bool, Unreadable> {
        let ask = || {
            let mut git = self.command();
            git.args(["diff-files", "-z", "--name-only", "--no-renames", "--diff-filter=A"]);
            let answer = self.run(git, &[0]).ok()?;
            Some(Listing::of_names(&self.top, &answer.stdout, self.checkout().ok()?))
        };
        Ok(self.intended.get_or_init(ask).as_ref().ok_or(Unreadable)?.get(file).is_some())
    }

    /// Lets git start up now, so that [`Self::surely_holds`] need not wait for that later.
    pub fn expect_questions(&self) {
        if self.answers().listings.is_empty() && !self.may_be_sparse() {
            self.ignore_checker();
        }
    }

    /// A file that no rule matches is in the project, tracked or not. Git can say so without
    /// reading its index, which is most of the time of a run on one file. `false` means "ask
    /// [`Self::tracking`]", which also reports a failure.
    pub fn surely_holds(&self, file: &Path) -> bool {
        let Answers { listings, unmatched } = &mut *self.answers();
        let is_listed = listings.iter().any(|listing| is_within(file, &listing.below));
        if is_listed || file.starts_with(self.top.join(".git")) {
            return false;
        }
        // A sparse checkout may have a `.gitignore` in its index alone.
        let ask = || !self.may_be_sparse() && self.is_unmatched(file);
        *unmatched.entry(file.into()).or_insert_with(ask)
    }

    /// `false` also if the running ignore checker cannot say.
    fn is_unmatched(&self, path: &Path) -> bool {
        self.ignore_checker().is_some_and(|checker| {
            let mut checker = checker.lock().unwrap_or_else(PoisonError::into_inner);
            checker.is_unmatched(&self.way_to(path)).unwrap_or(false)
        })
    }

    pub fn warning(&self) -> Option<Problem> {
        let message = format!("git cannot read this repository: {}", self.failure.get()?);
        Some(Problem::new(Code::Git, message).help(
            "foofreeze read the ignore files itself, so a tracked file that they match is left out; install git, or mend what it reports",
        ))
    }

    /// The mode that git has for a file, if the disk cannot show it.
    pub fn mode_unknown_to_disk(&self, file: &Path) -> Option<GitMode> {
        if self.checkout().ok()?.has_links {
            return None;
        }
        self.listing(file).ok()?.mode(file).filter(|&mode| mode == GitMode::Link)
    }

    /// `None` if the checkout is whole. Most are, and then a run on one file needs no listing.
    pub fn not_checked_out(&self) -> Option<Arc<NotCheckedOut>> {
        let ask = || {
            if !(self.may_be_sparse() || self.top.join(".gitmodules").exists()) {
                return None;
            }
            Some(Arc::new(self.listing(&self.top).ok()?.not_checked_out()))
        };
        self.not_checked_out.get_or_init(ask).clone()
    }

    /// In a linked work tree or a submodule, `.git` is a file, and does not tell.
    fn may_be_sparse(&self) -> bool {
        let store = self.top.join(".git");
        !store.is_dir() || store.join("info/sparse-checkout").exists()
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

    fn answers(&self) -> MutexGuard<'_, Answers> {
        self.answers.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn ignore_checker(&self) -> Option<&Mutex<IgnoreChecker>> {
        let start = || IgnoreChecker::start(self.command()).ok().map(Mutex::new);
        self.ignore_checker.get_or_init(start).as_ref()
    }

    /// The leading `./` keeps git from reading a name such as `:x` as a pattern.
    fn way_to(&self, path: &Path) -> PathBuf {
        Path::new(".").join(path.strip_prefix(&self.top).unwrap_or(path))
    }

    fn command(&self) -> Command {
        // Git for Windows does not take a path that starts with `\\?\`.
        let top = dunce::simplified(&self.top);
        let mut git = Command::new("git");
        // A repository's own settings could name a program as its monitor.
        git.args(["-c", "core.fsmonitor=false"]).current_dir(top).stdin(Stdio::null());
        // If `.git` is damaged, git must not answer for a repository further up.
        git.env("GIT_CEILING_DIRECTORIES", top.parent().unwrap_or(top));
        for variable in [
            "DIR",
            "WORK_TREE",
            "GLOB_PATHSPECS",
            "NOGLOB_PATHSPECS",
            "ICASE_PATHSPECS",
            "LITERAL_PATHSPECS",
        ] {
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

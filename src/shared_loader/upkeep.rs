//! Creating, restoring, upgrading and removing shared loaders.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::harm::{self, LoaderChanges};
use super::place::LoaderPlaces;
use super::state::{Age, FileState};
use super::users::{UserSearch, Users};
use crate::format::loader_file;
use crate::project::layout::Layout;
use crate::project::settings::Options;
use crate::project::tree::{Folder, INIT, Tree, path};
use crate::project::{Memo, Outside, Scope, Tracking};
use crate::report::{Code, Diagnostic, Problem, Report, Severity};
use crate::write::{self, Destination};

/// What the rewritten files say about shared loaders. A loader may be listed many times.
#[derive(Default)]
pub struct LoaderNeeds {
    /// The loaders that the files fetch, once they are rewritten, each with the folder of that file.
    pub fetched: Vec<(PathBuf, Arc<Folder>)>,
    /// The loaders that were met, or that some file no longer fetches.
    pub perhaps_unused: Vec<PathBuf>,
    /// The loaders that a file still fetches as it did before, which must stay as they are.
    pub pinned: Vec<PathBuf>,
    /// Some file or its loader had an older format, so the whole project is upgraded.
    pub upgrades: bool,
}

impl LoaderNeeds {
    pub fn absorb(&mut self, other: Self) {
        self.fetched.extend(other.fetched);
        self.perhaps_unused.extend(other.perhaps_unused);
        self.pinned.extend(other.pinned);
        self.upgrades |= other.upgrades;
    }

    /// The loaders in the order of their paths, each with whether some file fetches it.
    fn each_once(&self) -> Vec<(&Path, bool)> {
        let mut loaders = FxHashMap::default();
        loaders.extend(self.perhaps_unused.iter().map(|loader| (loader.as_os_str(), false)));
        self.pinned.iter().for_each(|loader| _ = loaders.remove(loader.as_os_str()));
        loaders.extend(self.fetched.iter().map(|(loader, _)| (loader.as_os_str(), true)));
        let mut loaders = Vec::from_iter(
            loaders.into_iter().map(|(loader, is_fetched)| (Path::new(loader), is_fetched)),
        );
        loaders.sort_unstable();
        loaders
    }
}

/// What a run did with one loader, or would do.
#[derive(Clone)]
enum Action {
    Kept,
    Created,
    /// It had these bytes.
    Upgraded(Arc<[u8]>),
    Removed(Arc<[u8]>),
}

pub struct Upkeep<'a> {
    pub places: LoaderPlaces<'a>,
    tree: &'a Tree,
    scope: &'a dyn Scope,
    options: &'a Options,
    destination: Destination<'a>,
    provided: Memo<OsString, Result<Action, Problem>>,
}

impl<'a> Upkeep<'a> {
    pub fn new(
        layout: Arc<Layout<'a>>,
        options: &'a Options,
        destination: Destination<'a>,
    ) -> Self {
        Self {
            tree: layout.tree,
            scope: layout.scope,
            places: LoaderPlaces::new(layout),
            options,
            destination,
            provided: Memo::default(),
        }
    }

    /// Makes the loaders current that a file is about to fetch.
    pub fn provide(&self, needs: &LoaderNeeds) -> Result<(), Box<Diagnostic>> {
        for (loader, _) in &needs.fetched {
            self.provide_once(loader)
                .map_err(|problem| problem.in_file(self.scope.show(loader)))?;
        }
        Ok(())
    }

    /// Once all files are rewritten: reports on the loaders, and removes those that nothing uses.
    pub fn finish(&self, needs: &LoaderNeeds, report: &mut Report) {
        let loaders = needs.each_once();
        let users = self.find_users(&loaders, report);
        let (mut created, mut removed) = (BTreeSet::new(), BTreeSet::new());
        for (loader, is_fetched) in loaders {
            let action = match (is_fetched, users.get(loader)) {
                (true, Some(Users { outdated: Some(file), .. })) => Err(self.still_needed_by(file)),
                (true, _) => self.provide_once(loader).map(Some),
                (false, Some(users)) => self.remove_if_unused(loader, users),
                (false, None) => Ok(None),
            };
            let problem = match action {
                Ok(None) => None,
                Ok(Some(action)) => {
                    created.extend(matches!(action, Action::Created).then_some(loader));
                    removed.extend(matches!(action, Action::Removed(_)).then_some(loader));
                    self.record(loader, &action, report);
                    self.check_reaches_clones(loader, &action).err()
                }
                Err(problem) => Some(problem),
            };
            report
                .diagnostics
                .extend(problem.map(|problem| problem.in_file(self.scope.show(loader))));
        }
        let are_written = self.options.writes();
        let changes = LoaderChanges { created, removed, are_written, fetched: &needs.fetched };
        for (loader, problem) in harm::warnings(&self.places, &changes) {
            report.diagnostics.push(problem.in_file(self.scope.show(loader)));
        }
    }

    /// The users, outside the rewritten files, of each loader that the run may remove or upgrade.
    fn find_users<'l>(
        &self,
        loaders: &[(&'l Path, bool)],
        report: &Report,
    ) -> FxHashMap<&'l Path, Users> {
        let mut by_top = BTreeMap::<PathBuf, Vec<&Path>>::new();
        for &(loader, is_fetched) in loaders {
            let age = self.places.state(loader).age();
            if age == Some(Age::Outdated) || (age.is_some() && !is_fetched) {
                by_top.entry(self.top_of_users(loader)).or_default().push(loader);
            }
        }
        let mut all = FxHashMap::default();
        if by_top.is_empty() {
            return all;
        }
        // Until the run has ended, a rewritten file still has its old text.
        let rewritten = FxHashSet::from_iter(report.changed.iter().map(String::as_str));
        let counts =
            |file: &Path| !rewritten.contains(&*self.scope.show(file)) && !self.is_left_out(file);
        for (top, loaders) in by_top {
            let mut search = UserSearch {
                storage: &*self.tree.storage,
                counts: &counts,
                needs_only_one: !loaders.iter().any(|loader| self.places.is_outdated(loader)),
                users: loaders.into_iter().map(|loader| (loader, Users::default())).collect(),
            };
            if self.scope.may_lack_files(&top) {
                search.assume_all_are_used();
            }
            search.run(&top);
            all.extend(search.users);
        }
        all
    }

    /// The top of a loader's project. Where there is none, the folder below which a search that goes
    /// up can find a target beside the loader.
    fn top_of_users(&self, loader: &Path) -> PathBuf {
        let folder = self.tree.holder(loader);
        let reach = match (&folder.parent, folder.get(INIT)) {
            (Some(parent), Some(_)) => &parent.path,
            _ => &folder.path,
        };
        let top = self.scope.settings(&folder).top.clone();
        top.filter(|top| path::is_within(loader, top)).unwrap_or_else(|| reach.clone())
    }

    fn still_needed_by(&self, file: &Path) -> Problem {
        let file = self.scope.show(file);
        let message = format!(
            "{file} would keep its older format, and stop working once this loader is upgraded"
        );
        let help = format!(
            "mend any error in {file}, and name it as a PATH if it is ignored or excluded; \
             if it is compiled, delete it and compile it after this run"
        );
        Problem::new(Code::HalfFrozen, message).help(help)
    }

    fn provide_once(&self, loader: &Path) -> Result<Action, Problem> {
        self.provided.get(loader.as_os_str(), || {
            let serves_all_below = self.serves_all_below(loader);
            let state = self.places.state(loader);
            if state == (FileState::Ours { age: Age::Current, serves_all_below })
                && !self.is_left_out(loader)
            {
                self.destination.watch(loader);
                return Ok(Action::Kept);
            }
            self.make_current(loader)
        })
    }

    fn make_current(&self, loader: &Path) -> Result<Action, Problem> {
        let Some(old) = self.read(loader)? else {
            if !self.scope.is_shipped() && self.scope.tracking(loader) == Tracking::NotCheckedOut {
                return Ok(Action::Kept);
            }
            self.destination.put(loader, None, self.text(loader))?;
            return Ok(Action::Created);
        };
        match FileState::of(&old) {
            // Another run has just written it.
            FileState::Ours { .. } if old == self.text(loader) => Ok(Action::Kept),
            FileState::Ours { .. } => {
                self.destination.put(loader, Some(&old), self.text(loader))?;
                Ok(Action::Upgraded(old.into()))
            }
            FileState::Newer(problem) => Err(problem),
            FileState::Foreign => {
                let message = "the shared loader belongs here, but foofreeze did not write this \
                    file, and leaves it as it is";
                Err(Problem::new(Code::Io, message).help("rename it, or pass --loader inline"))
            }
        }
    }

    /// For a loader that no file of the run fetches. `None` if there is no such loader.
    fn remove_if_unused(&self, loader: &Path, users: &Users) -> Result<Option<Action>, Problem> {
        let Some(old) = self.read(loader)? else { return Ok(None) };
        if !users.is_used {
            self.destination.remove(loader)?;
            return Ok(Some(Action::Removed(old.into())));
        }
        let needs_upgrade = users.has_current && users.outdated.is_none();
        match self.places.is_outdated(loader) && !needs_upgrade {
            true => Ok(Some(Action::Kept)),
            false => self.provide_once(loader).map(Some),
        }
    }

    /// The importers work in a clone only if the loader is committed with them.
    fn check_reaches_clones(&self, loader: &Path, action: &Action) -> Result<(), Problem> {
        if self.scope.is_shipped() || matches!(action, Action::Removed(_)) {
            return Ok(());
        }
        let is_ignored = match action {
            Action::Created => self.scope.would_ignore(loader),
            _ => self.scope.outside(&self.tree.holder(loader), loader) == Some(Outside::Ignored),
        };
        let problem = |message| {
            let force = if is_ignored { "-f " } else { "" };
            Problem::new(Code::NotInProject, message)
                .help(format!("`git add {force}{}`", self.scope.show(loader)))
        };
        let exists = self.options.writes() || !matches!(action, Action::Created);
        if self.options.settings.refresh && exists && self.scope.is_missing_from_commit(loader) {
            let message = "the shared loader is not staged, so a commit would leave it behind";
            return Err(problem(message).severity(Severity::Error));
        }
        match is_ignored {
            true => {
                Err(problem("git ignores the shared loader, so a clean clone will not have it"))
            }
            false => Ok(()),
        }
    }

    fn record(&self, loader: &Path, action: &Action, report: &mut Report) {
        report.files += 1;
        let (old, new) = match action {
            Action::Kept => return,
            Action::Created => (None, Some(self.text(loader))),
            Action::Upgraded(old) => (Some(&**old), Some(self.text(loader))),
            Action::Removed(old) => (Some(&**old), None),
        };
        let shown = self.scope.show(loader);
        if self.options.settings.diff {
            let label = match self.destination {
                Destination::Archive(_) => shown.clone().into_bytes(),
                _ => path::relative(loader, &self.options.cwd),
            };
            report.diff.extend(write::diff(&label, old, new));
        }
        report.created.extend(old.is_none().then(|| shown.clone()));
        report.removed.extend(new.is_none().then(|| shown.clone()));
        report.changed.push(shown);
    }

    /// `None` if the file is not there, or will not be shipped.
    fn read(&self, loader: &Path) -> Result<Option<Vec<u8>>, Problem> {
        match self.tree.read_source(loader) {
            Ok(_) if self.is_left_out(loader) => Ok(None),
            Ok(bytes) => Ok(Some(bytes)),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) => Err(Problem::io("read the shared loader", &error)),
        }
    }

    fn is_left_out(&self, file: &Path) -> bool {
        self.scope.is_shipped() && self.scope.outside(&self.tree.holder(file), file).is_some()
    }

    fn serves_all_below(&self, loader: &Path) -> bool {
        let folder = self.tree.holder(loader);
        self.places.serves_all_below(&self.scope.settings(&folder), &folder)
    }

    fn text(&self, loader: &Path) -> &'static [u8] {
        loader_file::text(self.serves_all_below(loader)).as_bytes()
    }
}

//! Finds the file that a FooFinder import means, with any errors and warnings about it.

mod archive;
mod attributes;
mod hints;
mod ignored;
mod index;
mod local;
mod lock;
mod membership;
mod missing;
mod reference;
mod search;
mod sparse;
pub mod stdlib;
mod untouched;
mod zip_members;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use search::{Match, MatchKind};

use self::search::{Query, Search};
use crate::format::Answer;
use crate::project::Memo;
use crate::project::Scope;
use crate::project::layout::Layout;
use crate::project::settings::Settings;
use crate::project::tree::{Folder, Tree};
use crate::report::{Code, Problem, SearchRule, Severity, TargetKind};
use crate::source::find::{Bindings, Name};

/// The file that asks.
pub struct Importer<'a> {
    /// Where the search starts.
    pub folder: &'a Arc<Folder>,
    /// What generated paths are relative to. Inside an archive it lies below `folder`.
    pub base: &'a Path,
    pub searches_down: bool,
    /// The other paths by which the file can be run, through links.
    pub links: &'a [PathBuf],
}

impl<'a> Importer<'a> {
    /// An ordinary file in a folder, which no link leads to.
    pub fn in_folder(folder: &'a Arc<Folder>) -> Self {
        Self { folder, base: &folder.path, searches_down: true, links: &[] }
    }

    /// A member of a zip in `folder`. At run time its `__file__` is `path`, which lies below the
    /// zip as if that were a folder.
    pub fn in_zip(folder: &'a Arc<Folder>, path: &'a Path) -> Self {
        Self { folder, base: path.parent().unwrap_or(path), searches_down: false, links: &[] }
    }
}

#[derive(Default)]
pub struct Resolution {
    pub kind: TargetKind,
    pub reference: Option<Match>,
    /// The name's own file. For an attribute, the one that is loaded if the attribute is absent.
    pub file: Option<Match>,
    /// The matches that lost, if they were asked for.
    pub shadows: Vec<PathBuf>,
    pub problems: Vec<Problem>,
    /// The import is optional, and its only match is one that other checkouts lack.
    pub is_local: bool,
}

impl Resolution {
    pub fn target(&self) -> Option<&Match> {
        match self.kind {
            TargetKind::Module | TargetKind::Package => self.file.as_ref(),
            TargetKind::Attribute | TargetKind::Archive => self.reference.as_ref(),
            TargetKind::Missing => None,
        }
    }

    fn take_file(&mut self, file: Match) {
        self.kind =
            if file.kind == MatchKind::Package { TargetKind::Package } else { TargetKind::Module };
        self.file = Some(file);
    }
}

pub struct Resolver<'a> {
    pub scope: &'a dyn Scope,
    pub layout: Arc<Layout<'a>>,
    search: Search<'a>,
    /// Finding every shadowed match means always searching down, so it is done only on request.
    lists_shadows: bool,
    /// The run is part of a commit, in which untracked files have no part.
    prefers_tracked: bool,
    /// Whether an attribute of a reference also gets the file of that name, for when the reference is
    /// half run. Finding that there is none means listing every folder below the reference.
    pub finds_fallbacks: bool,
    bindings: Memo<OsString, Arc<Bindings>>,
    archives: Memo<OsString, Arc<Result<archive::ZipContents, Problem>>>,
    catalogs: Memo<OsString, Arc<hints::Catalog>>,
    /// For each ignored target, the first of its files that still needs the hook.
    hook_users: Memo<OsString, Option<PathBuf>>,
}

impl<'a> Resolver<'a> {
    pub fn new(tree: &'a Tree, scope: &'a dyn Scope, settings: &'a Settings) -> Self {
        let lists_shadows = settings.list;
        let (bindings, archives, catalogs, hook_users) = Default::default();
        Self {
            scope,
            layout: Arc::new(Layout::new(tree, scope)),
            search: Search::new(tree),
            lists_shadows,
            prefers_tracked: settings.refresh,
            finds_fallbacks: true,
            bindings,
            archives,
            catalogs,
            hook_users,
        }
    }

    pub fn tree(&self) -> &'a Tree {
        self.search.tree
    }

    /// `old` is what a frozen load says now. `guarded` says whether the statement's `ImportError` would be caught.
    pub fn resolve(
        &self,
        importer: &Importer,
        name: &Name,
        old: Option<&Answer>,
        guarded: impl Fn() -> bool,
    ) -> Resolution {
        let optional = || self.scope.settings(importer.folder).allow_missing || guarded();
        let mut resolution = Resolution::default();
        match name.request.reference_name() {
            None => {
                if let Some(file) = self.up_then_down(
                    importer,
                    &Query::module(&name.request.name),
                    &optional,
                    &mut resolution,
                ) {
                    resolution.take_file(file);
                }
            }
            Some(reference) => {
                resolution.problems.extend(ignored_prefix(name));
                resolution.reference = self.up_then_down(
                    importer,
                    &Query::reference(reference),
                    &optional,
                    &mut resolution,
                );
                resolution
                    .problems
                    .iter_mut()
                    .for_each(|problem| problem.span = Some(name.reference_span.clone()));
                if let Some(found) = resolution.reference.clone() {
                    self.within(importer, &found, &name.request.name, &optional, &mut resolution);
                }
            }
        }
        let is_local = self.is_local_option(importer, &resolution) && optional();
        if resolution.problems.iter().any(|problem| problem.code == Code::NotInProject) {
            let targets = resolution.reference.iter().chain(&resolution.file);
            let errors =
                Vec::from_iter(targets.filter_map(|it| self.ignored_needs_hook(importer, it)));
            resolution.problems.extend(errors);
        }
        if is_local {
            return self.left_to_run_time(name, resolution);
        }
        if let Some(held) = old.and_then(|old| self.held_by_git(importer, old, &resolution)) {
            resolution = held;
        } else if old.is_none_or(|old| lock::leaves_a_file(importer, old, &resolution)) {
            let warning = old.and_then(|old| self.retargeted(importer, old, &resolution));
            let error = self.check_whole_checkout(importer, &name.request, &resolution);
            resolution.problems.extend(warning.into_iter().chain(error));
        }
        let mut problems = std::mem::take(&mut resolution.problems);
        for problem in &mut problems {
            problem.span.get_or_insert_with(|| name.span.clone());
            if problem.code != Code::NotFound {
                continue;
            }
            if optional() {
                problem.severity = Severity::Warning;
                problem.help = Some(missing::at_run_time(&resolution).into());
                continue;
            }
            if let Some(old) = old {
                self.explain_lost_target(importer, &name.request, old, &resolution, problem);
            }
            problem.help.get_or_insert_with(|| missing::NO_HINT.into());
        }
        resolution.problems = problems;
        resolution
    }

    fn up_then_down(
        &self,
        importer: &Importer,
        query: &Query,
        optional: &dyn Fn() -> bool,
        resolution: &mut Resolution,
    ) -> Option<Match> {
        let winner = self.choose(
            importer,
            self.around(importer.folder, importer.searches_down, query),
            resolution,
        );
        let differs = |link: &PathBuf| self.differs_through(link, query, winner.as_ref());
        resolution.problems.extend(importer.links.iter().find_map(differs));
        match &winner {
            Some(found) if found.kind != MatchKind::Archive => {
                resolution.problems.extend(stdlib::clash(query.name))
            }
            Some(_) => {}
            None => resolution.problems.push(self.missing_around(importer, query, !optional())),
        }
        winner
    }

    fn around<'s>(
        &'s self,
        from: &'s Arc<Folder>,
        down: bool,
        query: &'s Query,
    ) -> impl Iterator<Item = Match> + 's {
        let below = down.then(|| self.search.down(from, query));
        self.search
            .up(from, query)
            .chain(below.into_iter().flatten())
            .filter(|found| !self.scope.hides(from, &found.file))
    }

    /// The hook would search from the link, where foofreeze searches from the real file.
    fn differs_through(
        &self,
        link: &Path,
        query: &Query,
        winner: Option<&Match>,
    ) -> Option<Problem> {
        let other = self.around(&self.tree().holder(link), true, query).next()?;
        let other = self.tree().real(&other.file);
        if winner.is_some_and(|winner| self.real(winner) == other) {
            return None;
        }
        let winner = winner.map_or("nothing".into(), |found| self.scope.show(&found.file));
        let (name, other, link) = (query.name, self.scope.show(&other), self.scope.show(link));
        let message = format!(
            "`{name}` is {winner} from here, but {other} when a link makes this file {link}"
        );
        let help = "a load has one path wherever it runs; replace the link with a copy, or leave the link out with `exclude` if no code runs through it";
        Some(Problem::new(Code::Ambiguous, message).help(help))
    }

    pub fn real(&self, found: &Match) -> PathBuf {
        found
            .linked
            .then(|| self.tree().storage.real(&found.file).ok())
            .flatten()
            .unwrap_or_else(|| found.file.clone())
    }
}

fn ignored_prefix(name: &Name) -> Option<Problem> {
    let (prefix, last) = name.request.reference.as_deref()?.rsplit_once('.')?;
    let problem = Problem::new(
        Code::IgnoredPrefix,
        format!("`{prefix}` is ignored: only `{last}` is searched for, as in the hook"),
    );
    Some(problem.help(format!("write `from FooFinder.{last} import ...`")))
}

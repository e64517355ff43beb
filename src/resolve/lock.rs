//! When an existing load keeps its path although the search now finds something else. Everyone who
//! clones the project runs that load, so a file that is absent or untracked here must not move it.

use std::path::{Path, PathBuf};

use super::{Importer, Match, MatchKind, Resolution, Resolver, SearchRule, TargetKind};
use crate::format::{Answer, Function, Request};
use crate::project::Tracking;
use crate::project::tree::path;
use crate::report::{Code, Problem, Severity};

impl Resolver<'_> {
    /// What a load says now, if it names a file that is tracked but not checked out.
    pub(super) fn held_by_git(
        &self,
        importer: &Importer,
        old: &Answer,
        new: &Resolution,
    ) -> Option<Resolution> {
        let is_away = |(old, _): &(PathBuf, Option<&Match>)| {
            self.tree().storage.follow(old).is_none()
                && self.scope.tracking(old) == Tracking::NotCheckedOut
        };
        let (away, _) = moves(importer, old, new).into_iter().find(is_away)?;
        let kept = |way: &[u8], is_archive: bool| {
            let file = follow(importer, way)?;
            let kind = if is_archive { MatchKind::Archive } else { MatchKind::of_source(&file) };
            Some(Match { file, kind, rule: SearchRule::Kept, linked: false })
        };
        let is_archive = old.function == Function::Unzip;
        let mut resolution = Resolution {
            kind: if is_archive { TargetKind::Archive } else { TargetKind::Attribute },
            reference: kept(&old.reference_path, is_archive),
            ..Resolution::default()
        };
        kept(&old.path, false).into_iter().for_each(|file| resolution.take_file(file));
        if self.scope.is_shipped() {
            let message = format!("the target {} is not checked out", self.scope.show(&away));
            let problem = Problem::new(Code::NotInProject, message).severity(Severity::Error);
            resolution
                .problems
                .push(problem.help("the copy would not hold it; check it out first"));
        }
        Some(resolution)
    }

    /// The warning for a load that leaves a file which is still there.
    pub(super) fn retargeted(
        &self,
        importer: &Importer,
        old: &Answer,
        new: &Resolution,
    ) -> Option<Problem> {
        moves(importer, old, new).into_iter().find_map(|(old, new)| {
            let (real, new) = (self.tree().storage.real(&old).ok()?, new?);
            if real == self.real(new) || self.tree().storage.follow(&real).is_none() {
                return None;
            }
            let (old, new) = (self.scope.show(&old), self.scope.show(&new.file));
            let problem = Problem::new(Code::Retargeted, format!("this load moves from {old} to {new}"));
            Some(problem.help(format!("{new} now wins the search; to keep {old}, rename or hide the other, or pin the load with `# foofreeze: skip`")))
        })
    }

    /// Says what became of the file that a load names, now that the search finds nothing.
    pub(super) fn explain_lost_target(
        &self,
        importer: &Importer,
        request: &Request,
        old: &Answer,
        new: &Resolution,
        not_found: &mut Problem,
    ) {
        let mut moves = moves(importer, old, new).into_iter();
        let Some((file, _)) = moves.find(|(_, new)| new.is_none()) else { return };
        let shown = self.scope.show(&file);
        if self.tree().storage.follow(&file).is_some() {
            // Someone may have mended the path by hand.
            not_found.help = Some(format!(
                "the load's path leads to {shown}, which the search does not find; to keep that path, add `# foofreeze: skip`"
            ));
            return;
        }
        let lost_reference =
            if new.reference.is_none() { request.reference.as_ref() } else { None };
        let name = lost_reference.unwrap_or(&request.name);
        not_found.message =
            format!("{shown}, which this load names, has gone; {}", not_found.message);
        not_found.help.get_or_insert_with(|| {
            format!("restore the file; if it was renamed, replace \"{name}\" in this load with the new name, and run again")
        });
    }

    /// Under `--refresh`, the tracked match that an untracked winner must not displace.
    pub(super) fn tracked_rival<'m>(&self, losers: &'m [Match]) -> Option<&'m Match> {
        losers.iter().find(|found| self.scope.tracking(&found.file).is_tracked())
    }

    pub(super) fn passed_over(&self, untracked: &Match, tracked: &Match) -> Problem {
        let (untracked, tracked) =
            (self.scope.show(&untracked.file), self.scope.show(&tracked.file));
        let message = format!(
            "{untracked} would win the search, but is not tracked; the load goes to {tracked}"
        );
        Problem::new(Code::NotInProject, message).help(format!("to use {untracked}, `git add` it"))
    }
}

pub(super) fn leaves_a_file(importer: &Importer, old: &Answer, new: &Resolution) -> bool {
    !moves(importer, old, new).is_empty()
}

/// Each file that the old load names and the new one does not, with what takes its place.
fn moves<'r>(
    importer: &Importer,
    old: &Answer,
    new: &'r Resolution,
) -> Vec<(PathBuf, Option<&'r Match>)> {
    let pairs = [(&old.reference_path, new.reference.as_ref()), (&old.path, new.file.as_ref())];
    let files = pairs.into_iter().filter_map(|(way, new)| Some((follow(importer, way)?, new)));
    files.filter(|(old, new)| new.map(|new| new.file.as_path()) != Some(Path::new(old))).collect()
}

fn follow(importer: &Importer, way: &[u8]) -> Option<PathBuf> {
    (!way.is_empty()).then(|| path::follow(importer.base, way))
}

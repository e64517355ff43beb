//! Picks the best match of a search, and reports it if it does not belong to the project.

use super::{Importer, Match, Resolution, Resolver};
use crate::project::Outside;
use crate::report::{Code, Problem, Severity};

impl Resolver<'_> {
    /// Takes the first match. The rest are looked at only if it is not in the project, or for `--list`.
    pub(super) fn choose(
        &self,
        importer: &Importer,
        mut matches: impl Iterator<Item = Match>,
        resolution: &mut Resolution,
    ) -> Option<Match> {
        let winner = matches.next()?;
        let outside = self.outside(importer, &winner);
        let yields = self.prefers_tracked
            && outside.is_none()
            && self.scope.tracking(&winner.file).is_untracked();
        if outside.is_none() && !yields && !self.lists_shadows {
            return Some(winner);
        }
        let mut seen = rustc_hash::FxHashSet::from_iter([self.real(&winner)]);
        let losers: Vec<Match> = matches.filter(|found| seen.insert(self.real(found))).collect();
        if yields && let Some(tracked) = self.tracked_rival(&losers) {
            resolution.problems.push(self.passed_over(&winner, tracked));
            return Some(tracked.clone());
        }
        if let Some(outside) = outside {
            let is_in_clones = matches!(outside, Outside::LeftOut | Outside::BeyondSource);
            let rival =
                losers.iter().find(|it| !is_in_clones && self.outside(importer, it).is_none());
            resolution.problems.push(self.not_a_member(&winner, outside, rival));
        }
        if self.lists_shadows {
            resolution.shadows.extend(losers.into_iter().map(|found| found.file));
        }
        Some(winner)
    }

    /// A file behind a link is inside only if both the link and the file are.
    pub(super) fn outside(&self, importer: &Importer, found: &Match) -> Option<Outside> {
        let outside = |file: &_| self.scope.outside(importer.folder, file);
        found.linked.then(|| outside(&self.real(found))).flatten().or_else(|| outside(&found.file))
    }

    fn not_a_member(&self, winner: &Match, outside: Outside, rival: Option<&Match>) -> Problem {
        let (file, real) = (self.scope.show(&winner.file), self.scope.show(&self.real(winner)));
        let subject =
            if real == file { file.clone() } else { format!("{file}, which leads to {real},") };
        let (reason, way_in) = (outside.reason(), outside.way_in());
        if let Some(rival) = rival {
            let rival = self.scope.show(&rival.file);
            let problem = Problem::new(
                Code::Ambiguous,
                format!(
                    "{subject} wins the search but is {reason}; a clean clone would find {rival}"
                ),
            );
            // A file of an installed package is not the user's to delete.
            let folder = self.tree().holder(&winner.file);
            let environment = folder.upward().find(|folder| folder.is_environment());
            let hidden = environment.map_or(file.clone(), |folder| self.scope.show(&folder.path));
            return problem.help(format!(
                "to use {rival}, pass --hide {hidden}, or add that to `hide` in [tool.foofreeze]; to use {file}, {way_in}"
            ));
        }
        let problem = Problem::new(Code::NotInProject, format!("the target {subject} is {reason}"));
        if self.scope.is_shipped() {
            let way_in = match outside {
                Outside::Ignored => format!("pass --include {real}, or stop ignoring it"),
                _ => way_in.into(),
            };
            problem.severity(Severity::Error).help(format!("the copy would not hold it; {way_in}"))
        } else {
            problem.help(format!("a clean clone will not have it; {way_in}"))
        }
    }
}

//! A file that git has not checked out, and that would win the search in a whole checkout. Everyone
//! who clones the project runs the load, so the best match on this disk will not do.

use std::path::{Path, PathBuf};

use super::{Importer, Resolution, Resolver};
use crate::format::Request;
use crate::project::tree::{INIT, is_skipped};
use crate::report::{Code, Problem, TargetKind};

/// One search for a name: where it starts, and which ways it goes.
struct SearchOrder<'a> {
    name: &'a str,
    from: &'a Path,
    goes_up: bool,
    goes_down: bool,
    takes_archives: bool,
}

/// The folder in which the search comes to a file. Of two, the smaller one is searched first.
#[derive(PartialEq, Eq, PartialOrd, Ord, Debug)]
enum Stop<'a> {
    Up(usize),
    Down(&'a Path),
}

impl SearchOrder<'_> {
    /// When the search comes to a file of its name: in which folder, and at which probe there.
    fn rank<'f>(&self, file: &'f Path) -> Option<(Stop<'f>, u8)> {
        let folder = file.parent()?;
        if file.ends_with(INIT) {
            let as_itself = self.stop(folder).map(|stop| (stop, 0));
            let as_child = self.stop(folder.parent()?).map(|stop| (stop, 1));
            return as_itself.into_iter().chain(as_child).min();
        }
        let probe = if file.extension()? == "py" { 2 } else { self.takes_archives.then_some(3)? };
        Some((self.stop(folder)?, probe))
    }

    fn stop<'f>(&self, folder: &'f Path) -> Option<Stop<'f>> {
        if self.goes_up
            && let Some(height) = self.from.ancestors().position(|above| above == folder)
        {
            return Some(Stop::Up(height));
        }
        let way = folder.strip_prefix(self.from).ok()?;
        (self.goes_down && !way.iter().any(is_skipped)).then_some(Stop::Down(way))
    }
}

impl Resolver<'_> {
    /// The error for a new path, if a whole checkout could give another.
    pub(super) fn check_whole_checkout(
        &self,
        importer: &Importer,
        request: &Request,
        resolution: &Resolution,
    ) -> Option<Problem> {
        let reference = resolution.reference.as_ref().map(|found| &*found.file);
        let file = resolution.file.as_ref().map(|found| &*found.file);
        let around = SearchOrder {
            name: request.reference_name().unwrap_or(&request.name),
            from: &importer.folder.path,
            goes_up: true,
            goes_down: importer.searches_down,
            takes_archives: request.reference.is_some(),
        };
        if let Some(problem) = self.absent_winner(importer, &around, reference.or(file)) {
            return Some(problem);
        }
        if matches!(resolution.kind, TargetKind::Attribute | TargetKind::Archive) {
            return None;
        }
        let below_reference = SearchOrder {
            name: &request.name,
            from: reference?.parent()?,
            goes_up: false,
            goes_down: true,
            takes_archives: false,
        };
        self.absent_winner(importer, &below_reference, file)
    }

    fn absent_winner(
        &self,
        importer: &Importer,
        order: &SearchOrder,
        found: Option<&Path>,
    ) -> Option<Problem> {
        let absent = self.scope.not_checked_out(importer.folder)?;
        let found_rank = found.and_then(|file| order.rank(file));
        let wins = |file: &Path| {
            order.rank(file).is_some_and(|rank| found_rank.as_ref().is_none_or(|it| rank < *it))
                && !self.scope.hides(importer.folder, file)
        };
        let may_hold_winner = |submodule: &&PathBuf| {
            let is_package = submodule.ends_with(order.name) && wins(&submodule.join(INIT));
            // With no match at all, the import is an error already, or is left to run time.
            is_package || (found.is_some() && wins(&submodule.join(format!("{}.py", order.name))))
        };
        let mut files = absent.files.get(std::ffi::OsStr::new(order.name)).into_iter().flatten();
        let (cause, way_out) = match files.find(|file| wins(file)) {
            Some(file) => {
                let file = self.scope.show(file);
                (format!("{file} would win the search"), format!("check out {file}"))
            }
            None => {
                let folder = self.scope.show(absent.submodules.iter().find(may_hold_winner)?);
                let cause = format!("the submodule {folder} may hold a file that wins the search");
                (cause, format!("run `git submodule update --init {folder}`"))
            }
        };
        let problem = Problem::new(Code::Ambiguous, format!("{cause}, but is not checked out"));
        Some(problem.help(format!("{way_out}, or keep the search away from it with `hide`")))
    }
}

#[test]
fn files_rank_in_the_order_of_the_search() {
    let from = Path::new("/p/a");
    let order =
        SearchOrder { name: "X", from, goes_up: true, goes_down: true, takes_archives: false };
    let rank = |file: &'static str| order.rank(Path::new(file));
    let in_order = [
        "/p/a/X/__init__.py",
        "/p/a/X.py",
        "/p/X.py",
        "/p/a/b/X.py",
        "/p/a/b/c/X.py",
        "/p/a/b-c/X.py",
    ];
    assert!(in_order.map(|file| rank(file).unwrap()).is_sorted_by(|a, b| a < b));
    assert_eq!(["/p/b/X.py", "/p/a/.b/X.py", "/p/X.zip"].map(rank), [None, None, None]);
}

//! The FooFinder imports that a run leaves beside loads and ordinary imports of the same file.

use std::collections::BTreeSet;
use std::path::Path;

use rustc_hash::FxHashSet;

use super::pairs::{Pair, Pairs};
use super::{FilesAround, TAKE_BOTH, error, warning};
use crate::program::{Processes, ProgramFile, Takers};
use crate::project::settings::Settings;
use crate::report::{Diagnostic, ListedImport, Report};
use crate::rewrite::Untouched;
use crate::run::job::Job;

/// `staying` starts as what the run leaves in its own files, and `sources` lists the program. The files
/// `around` are read, and the program's model is built, only if that can matter.
pub fn check<'a>(
    job: &Job,
    report: &Report,
    mut staying: Untouched,
    around: Option<&FilesAround>,
    sources: impl FnOnce() -> Vec<ProgramFile<'a>>,
) -> Vec<Diagnostic> {
    let failed = held_back(report);
    let listed = || report.imports.iter().filter(|import| import.distribution.is_none());
    let is_new = |import: &&ListedImport| !import.is_load() && !failed.contains(&*import.file);
    let rewritten = FxHashSet::from_iter(listed().filter(is_new).map(|import| &*import.importer));
    // CI and commit hooks run all the time, and must stay quick while they rewrite no import.
    let Settings { check, refresh, .. } = job.options.settings;
    let is_routine = rewritten.is_empty() && (check || refresh);
    if !is_routine && let Some(around) = around {
        staying.absorb(around.untouched(job, report, !rewritten.is_empty()));
    }
    let has_unreadable = !rewritten.is_empty() && !staying.unreadable.is_empty();
    if staying.hook_imports().next().is_none() && !has_unreadable {
        return Vec::new();
    }
    if is_routine && !shares_a_target(listed().filter(|import| import.is_load()), &staying) {
        return Vec::new();
    }

    let mut sources = sources();
    sources.extend(around.into_iter().flat_map(|around| around.further_sources(report)));
    let takers = Takers::new(&job.resolver, sources, |file| rewritten.contains(file));
    let pairs = Pairs::new(job, &takers, listed().filter(is_new));
    let mut found = Vec::new();
    for import in staying.hook_imports() {
        let Some(Pair { target, taker, is_new }) = pairs.of(&import.listed) else { continue };
        let (verb, takes) = if is_new { ("would", "would take") } else { ("can", "takes") };
        let message = format!(
            "this import {verb} run {target} again and reset its state, since {taker} {takes} that file without the hook"
        );
        let problem = match (is_new, failed.contains(&*import.listed.file)) {
            _ if import.is_kept => {
                warning(message, "remove the skip comment or the exclusion that keeps this import")
            }
            // That script does not run before the rewrite either, so it holds back no other.
            (true, true) if takers.is_broken_script(&import.listed.importer) => continue,
            (true, true) => {
                error(message, "mend the error in this file, so that both can be rewritten")
            }
            (true, false) => error(message, TAKE_BOTH),
            // The error of that file says already that it is not rewritten.
            (false, true) => continue,
            (false, false) => warning(message, TAKE_BOTH),
        };
        found.push(import.listed.diagnostic(problem));
    }
    if has_unreadable {
        found.extend(cannot_tell(&takers, &rewritten, &staying));
    }
    found
}

/// The files that keep their FooFinder imports because of an error, their own or their loader's.
pub(super) fn held_back(report: &Report) -> BTreeSet<&str> {
    let mut files = report.files_with_errors();
    if !files.is_empty() {
        let changed = FxHashSet::from_iter(report.changed.iter().map(Path::new));
        // The member of a zip changes with its zip.
        let is_changed = |file: &str| Path::new(file).ancestors().any(|it| changed.contains(it));
        let importers = report.imports.iter().filter(|import| !import.is_load());
        files.extend(importers.map(|import| &*import.file).filter(|file| !is_changed(file)));
    }
    files
}

/// Whether a load and a FooFinder import name the same file, in whatever processes.
fn shares_a_target<'r>(loads: impl Iterator<Item = &'r ListedImport>, staying: &Untouched) -> bool {
    let modules = staying.hook_imports().flat_map(|import| &import.listed.modules);
    let hooked = FxHashSet::from_iter(modules.map(|(_, file)| file));
    loads.flat_map(|load| &load.modules).any(|(_, file)| hooked.contains(file))
}

/// A file that cannot be read may import anything. So it must not run beside a rewritten one.
fn cannot_tell(
    takers: &Takers,
    rewritten: &FxHashSet<&Path>,
    staying: &Untouched,
) -> Vec<Diagnostic> {
    let mut changed = Processes::default();
    rewritten.iter().filter_map(|file| takers.processes(file)).for_each(|it| _ = changed.add(it));
    let mut found = Vec::new();
    for file in &staying.unreadable {
        if !takers.processes(&file.path).is_some_and(|processes| processes.meets(&changed)) {
            continue;
        }
        let message = format!(
            "cannot tell whether this file would run a module again through the hook: {}",
            file.cause.problem.message
        );
        let problem = match file.is_kept {
            true => warning(message, "mend the file, and stop excluding it"),
            false => error(message, file.cause.problem.help.as_deref().unwrap_or("mend the file")),
        };
        found.push(Diagnostic { problem, ..file.cause.clone() });
    }
    found
}

//! `half-frozen`: the run leaves an import as it is, and a module can therefore run twice.
//!
//! That is so for a FooFinder import whose target other code takes without the hook, since the hook
//! does not know that the file has run. After `--plain` on a part of the project, it is also so for a
//! load or an import that takes a module under another name than the new ordinary imports do.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::plain::Decisions;
use crate::report::{Code, Diagnostic, ListedImport, Problem, Report};
use crate::rewrite::Untouched;

/// For each file that is taken without the hook, the first importer that does so.
type Takers<'a> = FxHashMap<&'a str, &'a str>;

/// `own` is what stays in the run's own files. `read_others` reads the project's other files, and is
/// called only if they matter.
pub fn warnings(
    report: &Report,
    own: &Untouched,
    read_others: impl FnOnce() -> Untouched,
    plain: &Decisions,
) -> Vec<Diagnostic> {
    let has_imports = report.imports.iter().any(|import| import.distribution.is_none());
    if !has_imports && own.imports.is_empty() && plain.ordinary_importers.is_empty() {
        return Vec::new();
    }
    let others = read_others();
    let unreadable = || own.unreadable.iter().chain(&others.unreadable);
    if own.imports.is_empty() && others.imports.is_empty() && unreadable().next().is_none() {
        return Vec::new();
    }

    // A file with an error is not rewritten, which that error says already.
    let errors = report.diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
    let failed = FxHashSet::from_iter(errors.map(|error| error.file.as_str()));
    let rewritten = report.imports.iter().filter(|import| !failed.contains(&*import.file));
    let mut takers = Takers::default();
    add_takers(&mut takers, rewritten.chain(own.imports.iter().filter(|it| it.is_settled)));
    for (target, importer) in &plain.ordinary_importers {
        takers.entry(target).or_insert(importer);
    }
    let left_behind = FxHashMap::from_iter(
        plain.left_behind.iter().map(|it| ((&*it.file, &*it.name), &it.message)),
    );
    let warning = |import: &ListedImport, takers: &Takers| {
        let message = || left_behind.get(&(&*import.file, &*import.name));
        let problem = runs_again(import, takers).or_else(|| Some(must_follow(message()?)))?;
        Some(import.diagnostic(problem))
    };

    let mut warnings = Vec::from_iter(others.imports.iter().filter_map(|it| warning(it, &takers)));
    // A pair that lies wholly in other files is no concern of this run, so their loads come in only now.
    add_takers(&mut takers, others.imports.iter().filter(|it| it.is_settled));
    warnings.extend(own.imports.iter().filter_map(|it| warning(it, &takers)));
    if !takers.is_empty() {
        warnings.extend(unreadable().map(cannot_tell));
    }
    warnings
}

fn add_takers<'a>(takers: &mut Takers<'a>, imports: impl Iterator<Item = &'a ListedImport>) {
    for import in imports {
        for (_, target) in &import.modules {
            takers.entry(target).or_insert(&import.file);
        }
    }
}

fn runs_again(import: &ListedImport, takers: &Takers) -> Option<Problem> {
    if import.is_settled {
        return None;
    }
    let mut targets = import.modules.iter().map(|(_, target)| &**target);
    let (target, taker) = targets.find_map(|target| Some((target, takers.get(target)?)))?;
    let message = format!(
        "this import can run {target} again and reset its state, since {taker} takes that file without the hook"
    );
    let help = "the hook does not know what has run without it; run foofreeze on the whole project, \
        with no skip comment or exclusion that keeps this import";
    Some(Problem::new(Code::HalfFrozen, message).help(help))
}

fn must_follow(message: &str) -> Problem {
    let help = "until this file is converted too, a module may run twice, or not be found; \
        run --plain on the whole project";
    Problem::new(Code::HalfFrozen, message).help(help)
}

/// Turns the reason why a file cannot be read into a warning, since the run does not take that file.
fn cannot_tell(cause: &Diagnostic) -> Diagnostic {
    let message = format!(
        "cannot tell whether this file has a FooFinder import that would run a module again: {}",
        cause.problem.message
    );
    let help = "mend the file; if nothing runs it, leave it out with --hide";
    Diagnostic { problem: Problem::new(Code::HalfFrozen, message).help(help), ..cause.clone() }
}

//! `half-frozen`: a FooFinder import that the run leaves, and whose target other code takes without
//! the hook. The hook does not know that the file has run. It runs it again, and resets its state.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::plain::Decisions;
use crate::report::{Code, Diagnostic, ListedImport, Problem, Report};

const HELP: &str = "the hook does not know what has run without it; run foofreeze on the whole \
    project, with no skip comment or exclusion that keeps this import";

/// For each file that is taken without the hook, the first importer that does so.
type Takers<'a> = FxHashMap<&'a str, &'a str>;

/// `untouched` are the imports and loads that stay in the run's own files, and `outside` are those
/// of the project's other files. A pair that lies wholly outside is no concern of this run.
pub fn report(
    report: &mut Report,
    untouched: &[ListedImport],
    outside: &[ListedImport],
    plain: &Decisions,
) {
    let is_left = |import: &&ListedImport| !import.is_settled;
    if !untouched.iter().chain(outside).any(|import| is_left(&import)) {
        return;
    }
    // A file with an error is not rewritten, which that error says already.
    let errors = report.diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
    let failed = FxHashSet::from_iter(errors.map(|error| error.file.as_str()));
    let rewritten = report.imports.iter().filter(|import| !failed.contains(&*import.file));
    let mut takers = Takers::default();
    add_takers(&mut takers, rewritten.chain(untouched.iter().filter(|it| it.is_settled)));
    for (target, importer) in &plain.ordinary_importers {
        takers.entry(target).or_insert(importer);
    }
    let mut found = warnings(outside.iter().filter(is_left), &takers);
    add_takers(&mut takers, outside.iter().filter(|it| it.is_settled));
    found.extend(warnings(untouched.iter().filter(is_left), &takers));

    // `--plain` names the files that must follow a partial run. One warning for each is enough.
    let warned = FxHashSet::from_iter(found.iter().map(|warning| &warning.file));
    report
        .diagnostics
        .retain(|it| it.problem.code != Code::HalfFrozen || !warned.contains(&it.file));
    report.diagnostics.extend(found);
}

fn add_takers<'a>(takers: &mut Takers<'a>, imports: impl Iterator<Item = &'a ListedImport>) {
    for import in imports {
        for (_, target) in &import.modules {
            takers.entry(target).or_insert(&import.file);
        }
    }
}

fn warnings<'a>(left: impl Iterator<Item = &'a ListedImport>, takers: &Takers) -> Vec<Diagnostic> {
    let warning = |import: &ListedImport| {
        let mut targets = import.modules.iter().map(|(_, target)| &**target);
        let (target, taker) = targets.find_map(|target| Some((target, takers.get(target)?)))?;
        let message = format!(
            "this import can run {target} again and reset its state, since {taker} takes that file without the hook"
        );
        Some(import.diagnostic(Problem::new(Code::HalfFrozen, message).help(HELP)))
    };
    left.filter_map(warning).collect()
}

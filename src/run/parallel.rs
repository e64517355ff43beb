//! Works through the chosen files on all threads, and keeps their order.

use rayon::prelude::*;

use crate::project::Choice;
use crate::report::Problem;
use crate::rewrite::Outcome;

/// Hears of a run while it is under way.
pub trait Observer: Sync {
    fn chose(&self, files: usize);
    fn finished_one(&self);
    /// The next stretch of the diff, which can be too large to keep until the end.
    fn diff(&self, diff: &[u8]);
}

/// Works in parallel, a batch at a time, so that diffs come out in order and are not piled up.
/// `process` gets a buffer that it may reuse.
pub fn process_all(
    choices: &[Choice],
    observer: &dyn Observer,
    process: impl Fn(&Choice, &mut Vec<u8>) -> Result<Outcome, Problem> + Sync,
) -> Outcome {
    const BATCH: usize = 1024;
    // Left to itself, rayon gives a thread hundreds of files at once, and the others then wait
    // for it at the end of the batch.
    const FILES_AT_ONCE: usize = 16;
    observer.chose(choices.len());
    let process_one = |buffer: &mut Vec<u8>, choice: &Choice| {
        let outcome = process(choice, buffer).unwrap_or_else(|problem| {
            let mut failure = Outcome::from(problem.in_file(&*choice.shown));
            failure.report.files = 1;
            failure
        });
        observer.finished_one();
        outcome
    };
    let join = |mut earlier: Outcome, later| {
        earlier.absorb(later);
        earlier
    };
    let mut all = Outcome::default();
    for batch in choices.chunks(BATCH) {
        let outcomes = match batch {
            // One file is done before the threads would have started.
            [only] => vec![process_one(&mut Vec::new(), only)],
            _ => {
                let files = batch.par_iter().with_max_len(FILES_AT_ONCE);
                files.map_init(Vec::new, process_one).fold(Outcome::default, join).collect()
            }
        };
        for mut outcome in outcomes {
            observer.diff(&std::mem::take(&mut outcome.report.diff));
            all.absorb(outcome);
        }
    }
    all
}

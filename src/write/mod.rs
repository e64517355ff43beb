//! Writing: the files of a run in place are replaced together, a copy appears in one rename, and a
//! dry run makes a diff.

mod destination;
mod diff;
mod new_file;
mod original;
mod scratch;
mod signals;
mod staging;
mod step;
mod sync;
mod transaction;

pub use destination::{Destination, PendingFiles};
pub use diff::diff;
pub use original::{Original, Stamp};
pub use signals::yield_to_signal;
pub use staging::Staging;
pub use transaction::Transaction;

//! Writing: a file is replaced or created whole or not at all, the files of `--plain` are replaced
//! together, a copy appears in one rename, and a dry run makes a diff.

mod create;
mod destination;
mod diff;
mod replace;
mod scratch;
mod signals;
mod staging;
mod transaction;

pub use destination::{Destination, PendingFiles};
pub use diff::diff;
pub use replace::{Original, Stamp};
pub use staging::Staging;
pub use transaction::Transaction;

//! Writing: a file is replaced or created whole or not at all, a copy appears in one rename, and a
//! dry run makes a diff.

mod create;
mod destination;
mod diff;
mod replace;
mod scratch;
mod staging;

pub use destination::{Destination, PendingFiles};
pub use diff::diff;
pub use replace::Original;
pub use staging::Staging;

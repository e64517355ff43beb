//! Archives: reading their members within the size limits, and writing them again with some members
//! changed. A member's name is only ever text, and never a path on the disk.

mod member;
mod repack;
mod spool;
mod streams;
mod tar;
mod zip;

pub use member::{Archive, Member, bad_archive};
pub use repack::Repack;
pub use spool::Spool;
pub use streams::Stream;

pub use self::tar::Tar;
pub use self::zip::{Content, NewMember, Zip, write_new_zip};

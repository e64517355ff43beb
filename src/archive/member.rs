//! A member, and what every kind of archive can do with its members.

use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::ops::Range;

use super::spool::Spool;
use super::streams::Sink;
use crate::report::{Code, Problem};
use crate::source::decode::Format;

/// So many bytes at the start of a member are enough for a shebang.
pub const START_LEN: u64 = 256;

#[derive(Clone)]
pub struct Member {
    pub index: usize,
    /// A folder's name ends with `/`.
    pub name: String,
    /// The size that the archive claims.
    pub size: u64,
    /// The member is a link or a device, whose bytes are no source.
    pub is_special: bool,
    /// Where the member leads, if it becomes a symbolic link when it is unpacked.
    pub link: Option<String>,
    /// Why the member's bytes cannot be read, if the archive's directory shows that.
    pub fault: Option<Problem>,
}

impl Member {
    pub fn is_file(&self) -> bool {
        !self.is_special && !self.name.ends_with('/')
    }

    pub fn check_size(&self, format: Format) -> Result<(), Problem> {
        match self.size > format.limit() {
            true => Err(format.too_large(&format!("the member {:?}", self.name))),
            false => Ok(()),
        }
    }
}

/// How a new archive differs from the old one.
#[derive(Default)]
pub struct Changes {
    /// By index: where a member's new bytes lie in `spool`, or `None` if it is dropped.
    pub members: BTreeMap<usize, Option<Range<u64>>>,
    /// The names and bytes of new members, by the index of the member that they are put before,
    /// and take their time from.
    pub additions: BTreeMap<usize, BTreeMap<String, Vec<u8>>>,
    pub spool: Spool,
}

impl Changes {
    pub fn replace(&mut self, member: &Member, bytes: impl Read) -> Result<(), Problem> {
        let new = self.spool.append_all(bytes)?;
        self.members.insert(member.index, Some(new));
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.members.is_empty() && self.additions.is_empty()
    }
}

/// One kind of archive. Many threads may read its members at once.
pub trait Archive: Send + Sync {
    fn members(&self) -> &[Member];

    /// Streams a member's bytes, and checks them as far as this kind of archive allows.
    fn unpack(&self, member: &Member, to: &mut dyn Write) -> Result<(), Problem>;

    /// A member's first [`START_LEN`] bytes. They are empty if it cannot be read.
    fn start(&self, member: &Member) -> Vec<u8>;

    /// Checks the members that stay as they are, so that damage is not passed on.
    fn verify(&self, changes: &Changes) -> Result<(), Problem>;

    /// Writes the archive again. The order, modes, times and untouched members stay.
    fn write(&self, changes: &mut Changes, out: &mut dyn Sink) -> Result<(), Problem>;

    /// A source member's bytes.
    fn read(&self, member: &Member, format: Format) -> Result<Vec<u8>, Problem> {
        member.check_size(format)?;
        let mut bytes = Vec::with_capacity(member.size as usize);
        self.unpack(member, &mut bytes)?;
        Ok(bytes)
    }
}

pub fn bad_archive(message: String) -> Problem {
    Problem::new(Code::BadArchive, message).help("build the archive again")
}

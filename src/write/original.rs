//! How to tell that a file is still the one that was read.

use std::fs::{self, File, Metadata};
use std::io::{self, BufRead, BufReader};
use std::path::Path;
use std::time::SystemTime;

#[derive(Clone, Copy)]
pub enum Original<'a> {
    Bytes(&'a [u8]),
    /// For a file too large to keep: its stamp from before it was read.
    Stamp(Stamp),
}

impl Original<'_> {
    /// The stamp of an open file, if that file is still the original.
    pub(super) fn stamp_if_same(self, file: &File) -> io::Result<Option<Stamp>> {
        let now = Stamp::from(file.metadata()?);
        let is_same = match self {
            Self::Bytes(bytes) => have_same_bytes(bytes, BufReader::with_capacity(64 << 10, file))?,
            Self::Stamp(then) => now == then,
        };
        Ok(is_same.then_some(now))
    }
}

/// A file's size and time of change. A save alters at least one of them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stamp {
    len: u64,
    modified: Option<SystemTime>,
}

impl Stamp {
    pub fn of(path: &Path) -> io::Result<Self> {
        fs::metadata(path).map(Self::from)
    }
}

impl From<Metadata> for Stamp {
    fn from(metadata: Metadata) -> Self {
        Self { len: metadata.len(), modified: metadata.modified().ok() }
    }
}

pub(super) fn have_same_bytes(mut a: impl BufRead, mut b: impl BufRead) -> io::Result<bool> {
    loop {
        let (left, right) = (a.fill_buf()?, b.fill_buf()?);
        let len = left.len().min(right.len());
        if len == 0 || left[..len] != right[..len] {
            return Ok(left.is_empty() && right.is_empty());
        }
        a.consume(len);
        b.consume(len);
    }
}

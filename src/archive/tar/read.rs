//! Reading the inflated stream of a tar.

use std::io::{self, BufReader, Read, Write};

use super::gzip::Inflated;
use crate::archive::member::bad_archive;
use crate::archive::streams::SharedStream;
use crate::report::Problem;

/// The inflated bytes of the file, from its start.
pub fn inflate(file: &SharedStream) -> Inflated<BufReader<SharedStream>> {
    Inflated::new(BufReader::with_capacity(64 << 10, file.clone()))
}

pub fn copy_exactly(from: &mut impl Read, len: u64, to: &mut dyn Write) -> io::Result<()> {
    match io::copy(&mut from.take(len), to)? == len {
        true => Ok(()),
        false => Err(io::Error::new(io::ErrorKind::UnexpectedEof, "it ends inside a member")),
    }
}

pub fn damaged(error: io::Error) -> Problem {
    bad_archive(format!("this is not a .tar.gz archive that can be read: {error}"))
}

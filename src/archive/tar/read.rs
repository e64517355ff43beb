//! Reading the inflated stream of a tar.

use std::io::{self, BufReader, Read, Seek, Write};

use super::gzip::Inflated;
use crate::archive::member::bad_archive;
use crate::archive::streams::Stream;
use crate::report::Problem;

/// The stream from its start.
pub fn inflate(
    file: &mut Box<dyn Stream>,
) -> io::Result<Inflated<BufReader<&mut Box<dyn Stream>>>> {
    file.rewind()?;
    Ok(Inflated::new(BufReader::new(file)))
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

//! A gzipped tar file. It can only be read from its start, so one pass lists its members and sets
//! their bytes aside. Only a member too large to be source is read by inflating the file again.

mod gzip;
mod headers;
mod index;
mod write;

use std::io::{self, BufReader, Read, Seek, Write};

use self::gzip::Inflated;
use self::index::TarIndex;
use super::member::{Archive, Changes, Member, Sink, Stream, bad_archive};
use crate::report::Problem;

pub struct Tar {
    file: Box<dyn Stream>,
    index: TarIndex,
}

fn inflate(file: &mut Box<dyn Stream>) -> io::Result<Inflated<BufReader<&mut Box<dyn Stream>>>> {
    file.rewind()?;
    Ok(Inflated::new(BufReader::new(file)))
}

fn damaged(error: io::Error) -> Problem {
    bad_archive(format!("this is not a .tar.gz archive that can be read: {error}"))
}

impl Tar {
    pub fn open(mut file: Box<dyn Stream>) -> Result<Self, Problem> {
        let index = TarIndex::read(inflate(&mut file).map_err(damaged)?)?;
        Ok(Self { file, index })
    }

    /// Copies the first `len` bytes of the member at `position`.
    fn copy(&mut self, position: usize, len: u64, to: &mut dyn Write) -> io::Result<()> {
        let record = &self.index.records[self.index.records[position].content_from];
        if len <= record.kept.end - record.kept.start {
            return copy_exactly(&mut self.index.kept.open(&record.kept)?, len, to);
        }
        let mut stream = inflate(&mut self.file)?;
        copy_exactly(&mut stream, record.content.start, &mut io::sink())?;
        copy_exactly(&mut stream, len, to)
    }
}

fn copy_exactly(from: &mut impl Read, len: u64, to: &mut dyn Write) -> io::Result<()> {
    match io::copy(&mut from.take(len), to)? == len {
        true => Ok(()),
        false => Err(io::Error::new(io::ErrorKind::UnexpectedEof, "it ends inside a member")),
    }
}

impl Archive for Tar {
    fn members(&self) -> &[Member] {
        &self.index.members
    }

    fn unpack(&mut self, member: &Member, to: &mut dyn Write) -> Result<(), Problem> {
        if let Some(fault) = &member.fault {
            return Err(fault.clone());
        }
        self.copy(member.index, member.size, to)
            .map_err(|error| Problem::io("read the archive", &error))
    }

    fn start(&mut self, member: &Member) -> Vec<u8> {
        let mut bytes = Vec::new();
        let _ = self.copy(member.index, member.size.min(index::START_LEN), &mut bytes);
        bytes
    }

    /// [`Tar::open`] has read the whole file, and checked its checksum.
    fn verify(&mut self, _: &Changes) -> Result<(), Problem> {
        Ok(())
    }

    fn write(&mut self, changes: &mut Changes, out: &mut dyn Sink) -> Result<(), Problem> {
        write::settle_hard_links(self, changes)?;
        write::write(self, changes, out).map_err(|error| Problem::io("write the archive", &error))
    }
}

//! A gzipped tar file. It can only be read from its start, so one pass lists its members and sets
//! their bytes aside. Only a member too large to be source is read by inflating the file again.

mod gzip;
mod headers;
mod index;
mod read;
mod write;

use std::io::{self, Read, Write};
use std::ops::Range;
use std::sync::PoisonError;

use self::index::TarIndex;
use self::read::{copy_exactly, damaged, inflate};
use super::member::{Archive, Changes, Member, START_LEN};
use super::spool::Spool;
use super::streams::{SharedStream, Sink, Stream};
use crate::report::Problem;

pub struct Tar {
    file: SharedStream,
    index: TarIndex,
}

impl Tar {
    pub fn open(file: Box<dyn Stream>) -> Result<Self, Problem> {
        let file = SharedStream::new(file).map_err(damaged)?;
        let index = TarIndex::read(inflate(&file))?;
        Ok(Self { file, index })
    }

    /// Copies the first `len` bytes of the member at `position`.
    fn copy(&self, position: usize, len: u64, to: &mut dyn Write) -> io::Result<()> {
        let record = &self.index.records[self.index.records[position].content_from];
        if len <= record.kept.end - record.kept.start {
            let mut spool = self.index.kept.lock().unwrap_or_else(PoisonError::into_inner);
            return copy_exactly(&mut spool.open(&record.kept)?, len, to);
        }
        let mut stream = inflate(&self.file);
        copy_exactly(&mut stream, record.content.start, &mut io::sink())?;
        copy_exactly(&mut stream, len, to)
    }
}

impl Archive for Tar {
    fn members(&self) -> &[Member] {
        &self.index.members
    }

    fn unpack(&self, member: &Member, to: &mut dyn Write) -> Result<(), Problem> {
        if let Some(fault) = &member.fault {
            return Err(fault.clone());
        }
        self.copy(member.index, member.size, to)
            .map_err(|error| Problem::io("read the archive", &error))
    }

    fn start(&self, member: &Member) -> Vec<u8> {
        let mut bytes = Vec::new();
        let _ = self.copy(member.index, member.size.min(START_LEN), &mut bytes);
        bytes
    }

    /// [`Tar::open`] has read the whole file, and checked its checksum.
    fn verify(&self, _: &Changes) -> Result<(), Problem> {
        Ok(())
    }

    fn write(&self, changes: &mut Changes, out: &mut dyn Sink) -> Result<(), Problem> {
        settle_hard_links(self, changes)?;
        write::write(&self.file, &self.index, changes, out)
            .map_err(|error| Problem::io("write the archive", &error))
    }
}

/// A hard link stays one if its bytes still equal its target's. Otherwise it becomes a file.
fn settle_hard_links(tar: &Tar, changes: &mut Changes) -> Result<(), Problem> {
    let Changes { members, spool, .. } = changes;
    for index in 0..tar.index.records.len() {
        let target = tar.index.records[index].content_from;
        if target == index {
            continue;
        }
        let Some(of_target) = members.get(&target) else { continue };
        match (members.get(&index), of_target) {
            (None, _) => {
                let link = tar.index.members[index].clone();
                members.insert(index, Some(spool.append(|to| tar.unpack(&link, to))?));
            }
            (Some(Some(own)), Some(of_target)) if read(spool, own)? == read(spool, of_target)? => {
                members.remove(&index);
            }
            _ => {}
        }
    }
    Ok(())
}

fn read(spool: &mut Spool, range: &Range<u64>) -> Result<Vec<u8>, Problem> {
    let mut bytes = Vec::new();
    let read = spool.open(range).and_then(|mut stretch| stretch.read_to_end(&mut bytes));
    read.map(|_| bytes).map_err(|error| Problem::io("read a temporary file", &error))
}

//! A zip file, as Python's `zipimport` and installers read it.

mod new;
mod rewrite;
mod writer;

use std::fmt::Display;
use std::io::{self, Read, Seek, Write};
use std::sync::atomic::{AtomicBool, Ordering};

pub use new::{Content, NewMember, write_new_zip};
use rayon::prelude::*;
use zip::result::ZipResult;
use zip::{CompressionMethod, ZipArchive};

use super::member::{Archive, Changes, Member, START_LEN, bad_archive};
use super::streams::{SharedStream, Sink, Stream};
use crate::report::Problem;
use crate::source::decode::cp437;

const UTF8_FLAG: u16 = 1 << 11;

pub struct Zip {
    /// A clone shares the directory, so each reader of a member makes one.
    zip: ZipArchive<SharedStream>,
    /// The same file as plain bytes, for what stands before its first member.
    file: SharedStream,
    members: Vec<Member>,
    /// For each member, whether it has been read whole and has matched its checksum.
    is_verified: Vec<AtomicBool>,
}

impl Zip {
    pub fn open(open: impl FnOnce() -> io::Result<Box<dyn Stream>>) -> Result<Self, Problem> {
        let file = open().and_then(SharedStream::new);
        let file = file.map_err(|error| Problem::io("open the archive", &error))?;
        let zip = ZipArchive::new(file.clone()).map_err(|error| {
            bad_archive(format!("this is not a zip archive that can be read: {error}"))
        })?;
        let members: ZipResult<_> = (0..zip.len()).map(|index| member(&zip, index)).collect();
        let members = members
            .map_err(|error| bad_archive(format!("the archive's directory is corrupt: {error}")))?;
        let is_verified = (0..zip.len()).map(|_| AtomicBool::new(false)).collect();
        Ok(Self { zip, file, members, is_verified })
    }

    /// Of several members with one name, only the last is listed, so a repack would lose the others.
    pub fn without_duplicates(self) -> Result<Self, Problem> {
        match self.zip.has_duplicate_names() {
            true => Err(bad_archive("two members have the same name".into())
                .help("build the archive again from a folder")),
            false => Ok(self),
        }
    }
}

fn member(zip: &ZipArchive<impl Read + Seek>, index: usize) -> ZipResult<Member> {
    let entry = zip.by_index_data(index)?;
    // Without the flag a name is cp437 to Python, even if it looks like UTF-8.
    let is_utf8 = entry.flags().as_u16() & UTF8_FLAG != 0;
    let name = if is_utf8 { entry.name()?.into_owned() } else { cp437(entry.name_raw()) };
    let fault = why_unreadable(entry.encrypted(), entry.compression()).map(|cause| {
        bad_archive(format!("the member {name:?} is {cause}"))
            .help("build the archive again, unencrypted, with members stored or deflated")
    });
    Ok(Member {
        index,
        name,
        size: entry.size(),
        is_special: entry.is_symlink(),
        link: None,
        fault,
    })
}

/// `zipimport` knows no encryption, and no compression but deflate before Python 3.15.
fn why_unreadable(is_encrypted: bool, method: CompressionMethod) -> Option<&'static str> {
    Some(match method {
        _ if is_encrypted => "encrypted",
        CompressionMethod::Stored | CompressionMethod::Deflated => return None,
        CompressionMethod::BZIP2 => "compressed with bzip2, which zipimport cannot read",
        CompressionMethod::LZMA => "compressed with LZMA, which zipimport cannot read",
        CompressionMethod::ZSTD => {
            "compressed with Zstandard, which foofreeze cannot read, nor zipimport before 3.15"
        }
        _ => "compressed with a rare method, which zipimport cannot read",
    })
}

fn corrupt(member: &Member, cause: impl Display) -> Problem {
    bad_archive(format!("the member {:?} is corrupt: {cause}", member.name))
}

impl Archive for Zip {
    fn members(&self) -> &[Member] {
        &self.members
    }

    fn unpack(&self, member: &Member, to: &mut dyn Write) -> Result<(), Problem> {
        if let Some(fault) = &member.fault {
            return Err(fault.clone());
        }
        let mut zip = self.zip.clone();
        let file = zip.by_index(member.index).map_err(|error| corrupt(member, error))?;
        // One byte more than is claimed shows a lie, and lets an honest member reach its checksum.
        let size = io::copy(&mut file.take(member.size.saturating_add(1)), to)
            .map_err(|error| corrupt(member, error))?;
        if size != member.size {
            return Err(corrupt(member, "it does not inflate to the size that the archive claims"));
        }
        self.is_verified[member.index].store(true, Ordering::Relaxed);
        Ok(())
    }

    fn start(&self, member: &Member) -> Vec<u8> {
        let (mut zip, mut bytes) = (self.zip.clone(), Vec::new());
        let _ = zip.by_index(member.index).map(|file| file.take(START_LEN).read_to_end(&mut bytes));
        bytes
    }

    fn verify(&self, changes: &Changes) -> Result<(), Problem> {
        let is_unchecked = |member: &&Member| {
            member.fault.is_none()
                && !changes.members.contains_key(&member.index)
                && !self.is_verified[member.index].load(Ordering::Relaxed)
        };
        let unchecked = Vec::from_iter(self.members.iter().filter(is_unchecked));
        let damage = |member: &&Member| self.unpack(member, &mut io::sink()).err();
        unchecked.par_iter().find_map_first(damage).map_or(Ok(()), Err)
    }

    fn write(&self, changes: &mut Changes, out: &mut dyn Sink) -> Result<(), Problem> {
        rewrite::write(self, changes, out).map_err(writer::write_failed)
    }
}

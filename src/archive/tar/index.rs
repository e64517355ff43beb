//! The first pass over a tar: its members, where their bytes lie, and a copy of those that matter.

use std::cell::Cell;
use std::io::{self, Read, Seek, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use tar::{Entry, EntryType};
use tempfile::SpooledTempFile;

use super::{copy_exactly, damaged};
use crate::archive::member::{Member, bad_archive, spool};
use crate::report::{Code, Problem};
use crate::source::decode::{Format, has_python_shebang};

/// So much of every member is kept, which is enough for a shebang.
pub const START_LEN: u64 = 256;
pub const BLOCK: u64 = 512;
/// The tar crate reads a long name or a pax header into memory, however large it claims to be.
const MAX_HEADERS_LEN: u64 = 1 << 20;

pub struct Index {
    pub members: Vec<Member>,
    /// One for each member.
    pub records: Vec<Record>,
    pub kept: SpooledTempFile,
}

/// Where a member lies in the inflated stream.
pub struct Record {
    /// The start of its long names and pax header, which come before its header.
    pub start: u64,
    pub header: u64,
    /// Its bytes, with the padding after them.
    pub content: Range<u64>,
    /// Where its first bytes, or all of them, lie in [`Index::kept`].
    pub kept: Range<u64>,
    /// The index of the member that has its bytes: its own, unless it is a hard link.
    pub content_from: usize,
}

impl Index {
    pub fn read(stream: impl Read) -> Result<Self, Problem> {
        let allowance = Cell::new(MAX_HEADERS_LEN);
        let mut archive = tar::Archive::new(Rationed { stream, allowance: &allowance });
        let mut index = Self { members: Vec::new(), records: Vec::new(), kept: spool() };
        let mut by_path = FxHashMap::default();
        let mut end = 0;
        for entry in archive.entries().map_err(damaged)? {
            let mut entry = entry.map_err(damaged)?;
            allowance.set(u64::MAX);
            let content = entry.raw_file_position()..padded_end(&entry).map_err(damaged)?;
            let start = std::mem::replace(&mut end, content.end);
            if entry.header().entry_type().is_pax_global_extensions() {
                io::copy(&mut entry, &mut io::sink()).map_err(damaged)?;
            } else {
                let mut member = describe(&mut entry, index.members.len())?;
                let kept = index.keep(&mut entry, &member)?;
                let content_from = index.follow_hard_link(&entry, &mut member, &by_path)?;
                by_path.insert(path_of(member.name.as_bytes()), content_from);
                let header = entry.raw_header_position();
                index.records.push(Record { start, header, content, kept, content_from });
                index.members.push(member);
            }
            allowance.set(MAX_HEADERS_LEN);
        }
        // The checksum of the gzip stream comes last.
        let mut rest = Vec::new();
        archive.into_inner().read_to_end(&mut rest).map_err(damaged)?;
        match rest.iter().all(|&byte| byte == 0) {
            true => Ok(index),
            false => Err(bad_archive("the archive has data after its end".into())),
        }
    }

    /// Reads a member to its end, and keeps its start, or all of it if a run is likely to read it.
    fn keep(&mut self, entry: &mut impl Read, member: &Member) -> Result<Range<u64>, Problem> {
        let mut start = Vec::new();
        copy_exactly(entry, member.size.min(START_LEN), &mut start).map_err(damaged)?;
        let format = Format::of(&member.name)
            .or_else(|| has_python_shebang(&start).then_some(Format::Script));
        format.map_or(Ok(()), |format| member.check_size(format))?;
        let is_bytecode =
            member.name.ends_with(".pyc") && member.check_size(Format::Script).is_ok();

        let no_room = |error| Problem::io("write a temporary file", &error);
        let from = self.kept.stream_position().map_err(no_room)?;
        self.kept.write_all(&start).map_err(no_room)?;
        let to: &mut dyn Write =
            if format.is_some() || is_bytecode { &mut self.kept } else { &mut io::sink() };
        copy_exactly(entry, member.size - start.len() as u64, to).map_err(damaged)?;
        Ok(from..self.kept.stream_position().map_err(no_room)?)
    }

    /// A hard link is a file like any other, whose bytes stand in an earlier member.
    fn follow_hard_link(
        &self,
        entry: &Entry<impl Read>,
        member: &mut Member,
        by_path: &FxHashMap<PathBuf, usize>,
    ) -> Result<usize, Problem> {
        if !entry.header().entry_type().is_hard_link() {
            return Ok(member.index);
        }
        let target = by_path.get(&path_of(&entry.link_name_bytes().unwrap_or_default()));
        let target = target.map(|&index| &self.members[index]).ok_or_else(|| {
            bad_archive(format!("the hard link {:?} leads to no member", member.name))
        })?;
        (member.size, member.is_special) = (target.size, !target.is_file());
        Ok(target.index)
    }
}

fn describe(entry: &mut Entry<impl Read>, index: usize) -> Result<Member, Problem> {
    let kind = entry.header().entry_type();
    let mut name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
    if kind.is_dir() && !name.ends_with('/') {
        name.push('/');
    }
    let pax = entry.pax_extensions().map_err(damaged)?;
    let mut keys = pax.into_iter().flatten().flatten().map(|record| record.key_bytes());
    if keys.any(|key| key.starts_with(b"GNU.sparse")) || kind.is_gnu_sparse() {
        let problem = Problem::new(Code::Unsupported, format!("the member {name:?} is sparse"));
        return Err(problem.help("build the archive again without --sparse"));
    }
    // A load could not spell such a name, and a new size would not reach such a header.
    let fault = if std::str::from_utf8(&entry.path_bytes()).is_err() {
        Some("has a name that is not UTF-8")
    } else if has_pax_size(entry) {
        Some("has its size in a pax header")
    } else {
        None
    };
    let link = entry.link_name_bytes().filter(|_| kind.is_symlink());
    Ok(Member {
        index,
        size: entry.size(),
        is_special: !matches!(kind, EntryType::Regular | EntryType::Continuous),
        link: link.map(|link| String::from_utf8_lossy(&link).into_owned()),
        fault: fault.map(|fault| bad_archive(format!("the member {name:?} {fault}"))),
        name,
    })
}

fn has_pax_size(entry: &mut Entry<impl Read>) -> bool {
    let records = entry.pax_extensions().into_iter().flatten().flatten();
    records.flatten().any(|record| record.key_bytes() == b"size")
}

fn padded_end(entry: &Entry<impl Read>) -> io::Result<u64> {
    let padded = entry.size().checked_next_multiple_of(BLOCK);
    padded
        .and_then(|size| size.checked_add(entry.raw_file_position()))
        .ok_or_else(|| io::Error::other("a member claims an impossible size"))
}

/// `./a/b` and `a/b` name one member.
fn path_of(name: &[u8]) -> PathBuf {
    Path::new("/").join(&*String::from_utf8_lossy(name))
}

/// A stream that fails once it has given more bytes than it is allowed to.
struct Rationed<'a, R> {
    stream: R,
    allowance: &'a Cell<u64>,
}

impl<R: Read> Read for Rationed<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.stream.read(buffer)?;
        let left = self.allowance.get().checked_sub(len as u64);
        self.allowance.set(left.ok_or_else(|| io::Error::other("a header is larger than 1 MiB"))?);
        Ok(len)
    }
}

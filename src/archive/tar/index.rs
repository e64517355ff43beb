//! The first pass over a tar: its members, where their bytes lie, and a copy of those bytes.

use std::cell::Cell;
use std::io::{self, BufReader, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;
use tar::{Entry, EntryType, Header};

use super::gzip::skip_zeros;
use super::read::{copy_exactly, damaged};
use crate::archive::member::{Member, START_LEN, bad_archive};
use crate::archive::spool::Spool;
use crate::report::{Code, Problem};
use crate::source::decode::{Format, has_python_shebang};

pub const BLOCK: u64 = 512;
/// The tar crate reads a long name or a pax header into memory, however large it claims to be.
const MAX_HEADERS_LEN: u64 = 1 << 20;

#[derive(Default)]
pub struct TarIndex {
    pub members: Vec<Member>,
    /// There is one record for each member.
    pub records: Vec<Record>,
    pub kept: Mutex<Spool>,
    /// Where the zeros start that end the archive.
    pub end: u64,
}

/// Where a member lies in the inflated stream.
pub struct Record {
    /// The start of the member's headers, those with its long names and pax records included.
    pub start: u64,
    /// The member's bytes, with the padding after them.
    pub content: Range<u64>,
    /// Where the member's first bytes, or all of them, lie in [`TarIndex::kept`].
    pub kept: Range<u64>,
    /// The index of the member that holds the bytes. Only for a hard link is that another member.
    pub content_from: usize,
}

impl TarIndex {
    pub fn read(mut stream: impl Read) -> Result<Self, Problem> {
        let mut first = Header::new_old();
        stream.read_exact(first.as_mut_bytes()).map_err(damaged)?;
        // The label of `tar -V` is no member, and the tar crate cannot read its empty fields.
        let skipped = if first.entry_type().as_byte() == b'V' { BLOCK } else { 0 };
        let stream = first.as_bytes()[skipped as usize..].chain(stream);

        let allowance = Cell::new(MAX_HEADERS_LEN);
        let mut archive = tar::Archive::new(Rationed { stream, allowance: &allowance });
        let mut index = Self { end: skipped, ..Self::default() };
        let mut by_path = FxHashMap::default();
        for entry in archive.entries().map_err(damaged)? {
            let mut entry = entry.map_err(damaged)?;
            allowance.set(u64::MAX);
            let content_start = skipped + entry.raw_file_position();
            let content =
                content_start..padded_end(content_start, entry.size()).map_err(damaged)?;
            let start = std::mem::replace(&mut index.end, content.end);
            if entry.header().entry_type().is_pax_global_extensions() {
                io::copy(&mut entry, &mut io::sink()).map_err(damaged)?;
            } else {
                let mut member = describe(&mut entry, index.members.len())?;
                let kept = index.keep(&mut entry, &member)?;
                let content_from = index.follow_hard_link(&entry, &mut member, &by_path)?;
                by_path.insert(path_of(member.name.as_bytes()), content_from);
                index.records.push(Record { start, content, kept, content_from });
                index.members.push(member);
            }
            allowance.set(MAX_HEADERS_LEN);
        }
        // The checksum of the gzip stream comes last.
        match skip_zeros(&mut BufReader::new(archive.into_inner().stream)).map_err(damaged)? {
            true => Err(bad_archive("the archive has data after its end".into())),
            false => Ok(index),
        }
    }

    /// Reads a member to its end, and keeps it. Of data too large to be source it keeps the start.
    fn keep(&mut self, entry: &mut impl Read, member: &Member) -> Result<Range<u64>, Problem> {
        let mut start = Vec::new();
        copy_exactly(entry, member.size.min(START_LEN), &mut start).map_err(damaged)?;
        let format = Format::of(&member.name)
            .or_else(|| has_python_shebang(&start).then_some(Format::Script));
        format.map_or(Ok(()), |format| member.check_size(format))?;
        let is_kept = format.is_some() || member.check_size(Format::Script).is_ok();
        let len = if is_kept { member.size } else { START_LEN };

        let mut bytes = start.chain(entry);
        let spool = self.kept.get_mut().unwrap_or_else(PoisonError::into_inner);
        let kept = spool.append(|to| copy_exactly(&mut bytes, len, to).map_err(damaged))?;
        copy_exactly(&mut bytes, member.size - len, &mut io::sink()).map_err(damaged)?;
        Ok(kept)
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
    // A load could not spell such a name.
    let fault = std::str::from_utf8(&entry.path_bytes())
        .is_err()
        .then(|| bad_archive(format!("the member {name:?} has a name that is not UTF-8")));
    let link = if kind.is_symlink() { entry.link_name_bytes() } else { None };
    Ok(Member {
        index,
        size: entry.size(),
        is_special: !matches!(kind, EntryType::Regular | EntryType::Continuous),
        link: link.map(|link| String::from_utf8_lossy(&link).into_owned()),
        fault,
        name,
    })
}

fn padded_end(start: u64, size: u64) -> io::Result<u64> {
    size.checked_next_multiple_of(BLOCK)
        .and_then(|size| size.checked_add(start))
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

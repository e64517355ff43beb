//! Writing a tar again. All bytes are copied as they stand, but for the content of a changed member
//! and the size and checksum in its header. So modes, times, owners and long names stay.

use std::collections::btree_map::Entry;
use std::io::{self, BufWriter, Read, Seek, Write};

use flate2::{Compression, GzBuilder};
use tar::{EntryType, Header};
use tempfile::SpooledTempFile;

use super::index::BLOCK;
use super::{Tar, copy_exactly, inflate};
use crate::archive::member::{Changes, Sink, spool};

pub fn write(tar: &mut Tar, changes: &mut Changes, out: &mut dyn Sink) -> io::Result<()> {
    settle_hard_links(tar, changes)?;
    let mut old = inflate(&mut tar.file)?;
    let mut gzip = GzBuilder::new();
    if let Some(header) = old.header() {
        gzip = gzip.mtime(header.mtime());
        gzip = header.filename().into_iter().fold(gzip, GzBuilder::filename);
    }
    let mut new = gzip.write(BufWriter::new(out), Compression::default());
    let mut position = 0;
    for (index, record) in tar.index.records.iter().enumerate() {
        // A global pax header may lie between two members.
        copy_exactly(&mut old, record.start - position, &mut new)?;
        let (mut extensions, mut header) = (Vec::new(), Header::new_old());
        copy_exactly(&mut old, record.header - record.start, &mut extensions)?;
        old.read_exact(header.as_mut_bytes())?;
        for (name, bytes) in changes.additions_before(index) {
            new.write_all(&new_member(name, bytes, &header)?)?;
        }
        let content_len = record.content.end - record.content.start;
        match changes.members.get_mut(&index) {
            None => {
                new.write_all(&extensions)?;
                new.write_all(header.as_bytes())?;
                copy_exactly(&mut old, content_len, &mut new)?;
            }
            Some(change) => {
                copy_exactly(&mut old, content_len, &mut io::sink())?;
                if let Some(content) = change {
                    new.write_all(&extensions)?;
                    write_changed(header, content, &mut new)?;
                }
            }
        }
        position = record.content.end;
    }
    io::copy(&mut old, &mut new)?;
    new.finish()?.flush()
}

/// A hard link stays one if its bytes still equal its target's. Otherwise it becomes a file.
fn settle_hard_links(tar: &mut Tar, changes: &mut Changes) -> io::Result<()> {
    for index in 0..tar.index.records.len() {
        let target = tar.index.records[index].content_from;
        if target == index || !changes.members.contains_key(&target) {
            continue;
        }
        if let Entry::Vacant(unchanged) = changes.members.entry(index) {
            let mut old = spool();
            tar.copy(index, tar.index.members[index].size, &mut old)?;
            unchanged.insert(Some(old));
        } else if let Some(bytes) = new_bytes(changes, index)?
            && Some(bytes) == new_bytes(changes, target)?
        {
            changes.members.remove(&index);
        }
    }
    Ok(())
}

fn new_bytes(changes: &mut Changes, index: usize) -> io::Result<Option<Vec<u8>>> {
    let Some(Some(content)) = changes.members.get_mut(&index) else { return Ok(None) };
    let mut bytes = Vec::new();
    content.rewind()?;
    content.read_to_end(&mut bytes)?;
    Ok(Some(bytes))
}

fn write_changed(
    mut header: Header,
    content: &mut SpooledTempFile,
    out: &mut impl Write,
) -> io::Result<()> {
    let size = content.seek(io::SeekFrom::End(0))?;
    if header.entry_type().is_hard_link() {
        header.set_entry_type(EntryType::Regular);
        header.as_old_mut().linkname.fill(0);
    }
    header.set_size(size);
    header.set_cksum();
    out.write_all(header.as_bytes())?;
    content.rewind()?;
    io::copy(content, out)?;
    copy_exactly(&mut io::repeat(0), size.next_multiple_of(BLOCK) - size, out)
}

/// The blocks of a new member, which takes its time and its owner from its neighbour.
fn new_member(name: &str, bytes: &[u8], neighbour: &Header) -> io::Result<Vec<u8>> {
    let mut header = Header::new_gnu();
    let (fields, like) = (header.as_old_mut(), neighbour.as_old());
    (fields.mtime, fields.uid, fields.gid) = (like.mtime, like.uid, like.gid);
    header.set_entry_type(EntryType::Regular);
    header.set_mode(0o644);
    header.set_size(bytes.len() as u64);
    let mut builder = tar::Builder::new(Vec::new());
    builder.append_data(&mut header, name, bytes)?;
    // Taken before the builder adds the blocks that end an archive.
    Ok(std::mem::take(builder.get_mut()))
}

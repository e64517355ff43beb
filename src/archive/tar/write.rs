//! Writing a tar again. All bytes are copied as they stand, but for the content of a changed member
//! and its size. So modes, times, owners and long names stay.

use std::io::{self, BufWriter, Read, Write};
use std::ops::Range;

use flate2::{Compression, GzBuilder};

use super::headers::Headers;
use super::index::BLOCK;
use super::{Tar, copy_exactly, inflate};
use crate::archive::member::{Archive, Changes, Sink};
use crate::archive::spool::Spool;
use crate::report::Problem;

pub fn write(tar: &mut Tar, changes: &mut Changes, out: &mut dyn Sink) -> io::Result<()> {
    let mut old = inflate(&mut tar.file)?;
    let mut gzip = GzBuilder::new();
    if let Some(header) = old.header() {
        gzip = gzip.mtime(header.mtime());
        gzip = header.filename().into_iter().fold(gzip, GzBuilder::filename);
    }
    let mut new = gzip.write(BufWriter::new(out), Compression::default());
    let mut position = 0;
    for (index, record) in tar.index.records.iter().enumerate() {
        // A label or a global pax header may lie before a member.
        copy_exactly(&mut old, record.start - position, &mut new)?;
        let mut headers = Vec::new();
        copy_exactly(&mut old, record.content.start - record.start, &mut headers)?;
        for (name, bytes) in changes.additions.get(&index).into_iter().flatten() {
            let size = bytes.len() as u64;
            new.write_all(&Headers::parse(&headers)?.for_neighbour(name, size)?)?;
            write_padded(&mut &bytes[..], size, &mut new)?;
        }
        let content_len = record.content.end - record.content.start;
        match changes.members.get(&index) {
            None => {
                new.write_all(&headers)?;
                copy_exactly(&mut old, content_len, &mut new)?;
            }
            Some(change) => {
                copy_exactly(&mut old, content_len, &mut io::sink())?;
                if let Some(content) = change {
                    let size = content.end - content.start;
                    new.write_all(&Headers::parse(&headers)?.resized(size)?)?;
                    write_padded(&mut changes.spool.open(content)?, size, &mut new)?;
                }
            }
        }
        position = record.content.end;
    }
    copy_exactly(&mut old, tar.index.end - position, &mut new)?;
    // Two zero blocks end an archive. With the old padding after a new length, uv can refuse it.
    new.write_all(&[0; 2 * BLOCK as usize])?;
    new.finish()?.flush()
}

fn write_padded(content: &mut impl Read, size: u64, out: &mut impl Write) -> io::Result<()> {
    copy_exactly(&mut content.chain(io::repeat(0)), size.next_multiple_of(BLOCK), out)
}

/// A hard link stays one if its bytes still equal its target's. Otherwise it becomes a file.
pub fn settle_hard_links(tar: &mut Tar, changes: &mut Changes) -> Result<(), Problem> {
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

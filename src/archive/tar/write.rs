//! Writing a tar again. All bytes are copied as they stand, but for the content of a changed member
//! and its size. So modes, times, owners and long names stay.

use std::io::{self, BufWriter, Read, Write};

use flate2::{Compression, GzBuilder};

use super::headers::Headers;
use super::index::{BLOCK, TarIndex};
use super::read::{copy_exactly, inflate};
use crate::archive::member::Changes;
use crate::archive::streams::{SharedStream, Sink};

pub fn write(
    file: &SharedStream,
    old_index: &TarIndex,
    changes: &mut Changes,
    out: &mut dyn Sink,
) -> io::Result<()> {
    let mut old = inflate(file);
    let mut gzip = GzBuilder::new();
    if let Some(header) = old.header() {
        gzip = gzip.mtime(header.mtime());
        gzip = header.filename().into_iter().fold(gzip, GzBuilder::filename);
    }
    let mut new = gzip.write(BufWriter::new(out), Compression::default());
    let mut position = 0;
    for (index, record) in old_index.records.iter().enumerate() {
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
    copy_exactly(&mut old, old_index.end - position, &mut new)?;
    // Two zero blocks end an archive. With the old padding after a new length, uv can refuse it.
    new.write_all(&[0; 2 * BLOCK as usize])?;
    new.finish()?.flush()
}

fn write_padded(content: &mut impl Read, size: u64, out: &mut impl Write) -> io::Result<()> {
    copy_exactly(&mut content.chain(io::repeat(0)), size.next_multiple_of(BLOCK), out)
}

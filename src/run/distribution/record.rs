//! A wheel's `RECORD`: a CSV row for each member, with its hash and size.

use std::collections::BTreeMap;
use std::io::{self, Read};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use sha2::{Digest, Sha256};

use crate::archive::{Repack, bad_archive};
use crate::report::Problem;
use crate::text::edit;

/// `old` with a true row for each changed member. Every other row keeps its bytes.
pub fn updated(old: &[u8], repack: &mut Repack) -> Result<Vec<u8>, Problem> {
    let mut rows = BTreeMap::new();
    for (&index, new) in &repack.changes.members {
        let name = repack.members[index].name.as_str();
        let row =
            new.as_ref().map(|new| row(name, &mut repack.changes.spool.open(new)?)).transpose();
        rows.insert(
            name.as_bytes(),
            (row.map_err(|error| Problem::io("read a temporary file", &error))?, false),
        );
    }
    for (name, new) in repack.changes.additions.values().flatten() {
        let row =
            row(name, &mut &new[..]).map_err(|error| Problem::io("write the RECORD", &error))?;
        rows.insert(name.as_bytes(), (Some(row), false));
    }
    let mut reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(old);
    let (mut fields, mut edits) = (csv::ByteRecord::new(), Vec::new());
    let is_break = |at: &usize| b"\r\n".contains(&old[*at]);
    while reader
        .read_byte_record(&mut fields)
        .map_err(|error| bad_archive(format!("the wheel's RECORD cannot be read: {error}")))?
    {
        let Some((row, listed)) = fields.get(0).and_then(|name| rows.get_mut(name)) else {
            continue;
        };
        // The reader's positions may fall inside the line breaks around a row.
        let around = fields.position().map_or(0, |start| start.byte() as usize)
            ..reader.position().byte() as usize;
        let start = around.clone().find(|at| !is_break(at)).unwrap_or(around.start);
        let end = around.clone().rfind(|at| !is_break(at)).map_or(around.end, |last| last + 1);
        *listed = true;
        edits.push(match row {
            Some(row) => (start..end, row.clone()),
            None => (start..end + (end..old.len()).take_while(is_break).count(), Vec::new()),
        });
    }
    let mut new = edit::splice(old, edits);
    let newline: &[u8] = if old.windows(2).any(|pair| pair == b"\r\n") { b"\r\n" } else { b"\n" };
    for row in rows.into_values().filter(|(_, listed)| !listed).filter_map(|(row, _)| row) {
        if !new.is_empty() && !new.ends_with(b"\n") {
            new.extend(newline);
        }
        new.extend([&row, newline].concat());
    }
    Ok(new)
}

/// A row without its line break.
fn row(name: &str, content: &mut impl Read) -> io::Result<Vec<u8>> {
    let (mut hash, mut size, mut piece) = (Sha256::new(), 0, [0; 1 << 14]);
    while let len @ 1.. = content.read(&mut piece)? {
        hash.update(&piece[..len]);
        size += len;
    }
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record([
        name,
        &format!("sha256={}", URL_SAFE_NO_PAD.encode(hash.finalize())),
        &size.to_string(),
    ])?;
    let mut row = writer.into_inner().map_err(|error| error.into_error())?;
    row.pop();
    Ok(row)
}

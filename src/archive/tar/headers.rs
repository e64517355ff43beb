//! The blocks that stand before a member's bytes. New ones are in the format of the old ones, since
//! uv refuses an archive that mixes pax and GNU headers.

use std::io;

use tar::{Builder, EntryType, Header};

use super::index::BLOCK;

/// The pax records that a new member takes from its neighbour.
const INHERITED: [&str; 3] = ["mtime", "uid", "gid"];
/// The pax records that are no longer true once a member has new bytes.
const OUTDATED: [&str; 2] = ["size", "linkpath"];

pub struct Headers<'a> {
    /// Its long names and its pax records, each under a header of its own.
    extensions: Vec<(&'a Header, &'a [u8])>,
    own: &'a Header,
}

impl<'a> Headers<'a> {
    pub fn parse(mut blocks: &'a [u8]) -> io::Result<Self> {
        let split = |bytes: &'a [u8], at: u64| {
            bytes.split_at_checked(at as usize).ok_or(io::ErrorKind::UnexpectedEof)
        };
        let mut extensions = Vec::new();
        loop {
            let (header, rest) = split(blocks, BLOCK)?;
            let header = Header::from_byte_slice(header);
            if rest.is_empty() {
                return Ok(Self { extensions, own: header });
            }
            let size = header.entry_size()?;
            extensions.push((header, split(rest, size)?.0));
            blocks = split(rest, size.next_multiple_of(BLOCK))?.1;
        }
    }

    /// The header blocks of this member, once it is a regular file of `size` bytes.
    pub fn resized(&self, size: u64) -> io::Result<Vec<u8>> {
        let mut builder = Builder::new(Vec::new());
        for &(header, data) in &self.extensions {
            let data = match header.entry_type() {
                EntryType::XHeader => {
                    let current = records(data).filter(|record| !OUTDATED.contains(&record.key));
                    current.flat_map(|record| record.whole).copied().collect()
                }
                EntryType::GNULongLink => Vec::new(),
                _ => data.to_vec(),
            };
            if !data.is_empty() {
                builder.append(&with_size(header.clone(), data.len() as u64), &data[..])?;
            }
        }
        let mut own = self.own.clone();
        if own.entry_type().is_hard_link() {
            own.set_entry_type(EntryType::Regular);
            own.as_old_mut().linkname.fill(0);
        }
        builder.append(&with_size(own, size), io::empty())?;
        Ok(blocks_so_far(builder))
    }

    /// The header blocks of a new file, with the time and the owner of this member.
    pub fn for_neighbour(&self, mut name: &str, size: u64) -> io::Result<Vec<u8>> {
        let is_gnu = self.own.as_gnu().is_some();
        let mut header = if is_gnu { Header::new_gnu() } else { Header::new_ustar() };
        let (fields, like) = (header.as_old_mut(), self.own.as_old());
        (fields.mtime, fields.uid, fields.gid) = (like.mtime, like.uid, like.gid);
        header.set_entry_type(EntryType::Regular);
        header.set_mode(0o644);
        header.set_size(size);

        let pax = self.extensions.iter().filter(|(it, _)| it.entry_type() == EntryType::XHeader);
        let old = pax.flat_map(|(_, data)| records(data));
        let inherited = old.filter(|record| INHERITED.contains(&record.key));
        let mut new = Vec::from_iter(inherited.map(|record| (record.key, record.value)));
        let fits = name.is_ascii() && name.len() <= header.as_old().name.len();
        if !(fits || is_gnu) {
            new.push(("path", name.as_bytes()));
            name = name.rsplit('/').next().unwrap_or(name);
        }
        let mut builder = Builder::new(Vec::new());
        builder.append_pax_extensions(new)?;
        builder.append_data(&mut header, name, io::empty())?;
        Ok(blocks_so_far(builder))
    }
}

struct PaxRecord<'a> {
    whole: &'a [u8],
    key: &'a str,
    value: &'a [u8],
}

/// Each is `LENGTH KEY=VALUE` and a line break. The tar crate cannot read a value that holds a line
/// break, as an extended attribute may.
fn records(mut data: &[u8]) -> impl Iterator<Item = PaxRecord<'_>> {
    std::iter::from_fn(move || {
        let (space, equals) = (memchr::memchr(b' ', data)?, memchr::memchr(b'=', data)?);
        let len = str::from_utf8(&data[..space]).ok()?.parse().ok()?;
        let whole;
        (whole, data) = data.split_at_checked(len)?;
        let key = str::from_utf8(whole.get(space + 1..equals)?).unwrap_or_default();
        Some(PaxRecord { whole, key, value: whole.get(equals + 1..len - 1)? })
    })
}

fn with_size(mut header: Header, size: u64) -> Header {
    header.set_size(size);
    header.set_cksum();
    header
}

/// What the builder has written, without the zero blocks that would end an archive.
fn blocks_so_far(mut builder: Builder<Vec<u8>>) -> Vec<u8> {
    std::mem::take(builder.get_mut())
}

#[test]
fn a_neighbour_has_the_format_and_the_time_and_a_resized_member_has_one_size() {
    let mut builder = Builder::new(Vec::new());
    let pax = [("size", &b"1"[..]), ("note", b"a\nb"), ("mtime", b"1000.5")];
    builder.append_pax_extensions(pax).unwrap();
    builder.append(&with_size(Header::new_ustar(), 1), io::empty()).unwrap();
    let old = blocks_so_far(builder);
    let old = Headers::parse(&old).unwrap();
    let describe = |blocks: Vec<u8>| {
        let Headers { extensions, own } = Headers::parse(&blocks).unwrap();
        assert!(own.as_ustar().is_some() && own.size().unwrap() == 7);
        String::from_utf8(extensions[0].1.into()).unwrap()
    };
    assert_eq!(describe(old.resized(7).unwrap()), "12 note=a\nb\n16 mtime=1000.5\n");
    let new = old.for_neighbour("é/new.py", 7).unwrap();
    assert_eq!(describe(new), "16 mtime=1000.5\n18 path=é/new.py\n");
}

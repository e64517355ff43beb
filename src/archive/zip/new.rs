//! A zip that is written from nothing. The same members give the same bytes on every system.

use std::fs::File;
use std::path::PathBuf;

use zip::result::ZipResult;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, System};

use super::writer::{Writer, write_failed};
use crate::archive::streams::Sink;
use crate::report::Problem;

pub struct NewMember {
    /// Its path in the zip, with `/` between folders.
    pub name: String,
    /// Its Unix permissions, such as `0o644`.
    pub mode: u32,
    pub content: Content,
}

pub enum Content {
    Folder,
    /// A symbolic link to this path.
    Link(String),
    Bytes(Vec<u8>),
    /// The bytes of this file on the disk.
    File(PathBuf),
}

/// Writes the members in their order. Each is dated 1 January 1980, the first day that a zip has.
pub fn write_new_zip(members: &[NewMember], out: &mut dyn Sink) -> Result<(), Problem> {
    let mut writer = Writer::new(out, b"").map_err(write_failed)?;
    for member in members {
        add(&mut writer, member).map_err(|error| {
            let problem = write_failed(error);
            Problem { message: format!("{} (at {})", problem.message, member.name), ..problem }
        })?;
    }
    writer.finish().map_err(write_failed)
}

fn add(writer: &mut Writer, NewMember { name, mode, content }: &NewMember) -> ZipResult<()> {
    // The kinds of file, as `stat` numbers them.
    let (kind, method) = match content {
        Content::Folder => (0o040_000, CompressionMethod::Stored),
        Content::Link(_) => (0o120_000, CompressionMethod::Stored),
        Content::Bytes(_) | Content::File(_) => (0o100_000, CompressionMethod::Deflated),
    };
    let options = SimpleFileOptions::DEFAULT
        .system(System::Unix)
        .compression_method(method)
        .external_attributes((kind | (mode & 0o777)) << 16)
        .into_full_options();
    match content {
        Content::Folder => {
            writer.add(&format!("{}/", name.trim_end_matches('/')), options, 0, &b""[..])
        }
        Content::Link(way) => writer.add(name, options, way.len() as u64, way.as_bytes()),
        Content::Bytes(bytes) => writer.add(name, options, bytes.len() as u64, &bytes[..]),
        Content::File(path) => {
            let file = File::open(path)?;
            writer.add(name, options, file.metadata()?.len(), file)
        }
    }
}

#[test]
fn each_kind_of_member_keeps_its_mode_and_its_bytes() {
    use std::io::{Cursor, read_to_string};

    let large = "x".repeat(17 << 20);
    let member = |name: &str, mode, content| NewMember { name: name.into(), mode, content };
    let members = [
        member("a", 0o755, Content::Folder),
        member("a/é", 0o755, Content::Bytes("run".into())),
        member("large", 0o644, Content::Bytes(large.clone().into())),
        member("link", 0o777, Content::Link("a/é".into())),
    ];
    let mut bytes = Cursor::new(Vec::new());
    write_new_zip(&members, &mut bytes).unwrap();
    let mut zip = zip::ZipArchive::new(bytes).unwrap();
    let expected = [
        ("a/", 0o040_755, ""),
        ("a/é", 0o100_755, "run"),
        ("large", 0o100_644, &large),
        ("link", 0o120_777, "a/é"),
    ];
    for (index, (name, mode, text)) in expected.into_iter().enumerate() {
        let file = zip.by_index(index).unwrap();
        assert_eq!((&*file.name().unwrap(), file.unix_mode()), (name, Some(mode)));
        assert_eq!(file.last_modified(), Some(zip::DateTime::DEFAULT));
        assert!(read_to_string(file).unwrap() == text, "{name}");
    }
}

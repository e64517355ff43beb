//! A zip that is written from nothing. The same members give the same bytes on every system.

use std::fs::File;
use std::io;
use std::path::PathBuf;

use zip::result::ZipResult;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, System};

use super::writer::{Writer, write_failed};
use crate::archive::streams::Sink;
use crate::report::Problem;

pub struct NewMember {
    /// The member's path in the zip, with `/` between folders and none at the end.
    pub name: String,
    /// The Unix permissions, such as `0o644`.
    pub mode: u32,
    pub content: Content,
}

pub enum Content {
    Folder,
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
    let options = SimpleFileOptions::DEFAULT.system(System::Unix).into_full_options();
    // A zip has the kind of file and its permissions, as `stat` gives them, in the upper half.
    let with_kind = |kind: u32| options.external_attributes((kind | (mode & 0o777)) << 16);
    match content {
        Content::Folder => {
            let options = with_kind(0o040_000).compression_method(CompressionMethod::Stored);
            writer.add(&format!("{name}/"), options, 0, io::empty())
        }
        Content::File(path) => {
            let file = File::open(path)?;
            writer.add(name, with_kind(0o100_000), file.metadata()?.len(), file)
        }
    }
}

#[test]
fn members_keep_their_order_modes_and_bytes() {
    let (folder, large) = (tempfile::tempdir().unwrap(), "x".repeat(17 << 20));
    let file = |name: &str, mode, text: &str| {
        let path = folder.path().join(text.len().to_string());
        std::fs::write(&path, text).unwrap();
        NewMember { name: name.into(), mode, content: Content::File(path) }
    };
    let members = [
        NewMember { name: "z".into(), mode: 0o755, content: Content::Folder },
        file("z/é", 0o755, "run"),
        file("large", 0o644, &large),
        file("empty", 0o600, ""),
    ];
    let mut bytes = io::Cursor::new(Vec::new());
    write_new_zip(&members, &mut bytes).unwrap();
    let mut zip = zip::ZipArchive::new(bytes).unwrap();
    let expected = [
        ("z/", 0o040_755, ""),
        ("z/é", 0o100_755, "run"),
        ("large", 0o100_644, &large),
        ("empty", 0o100_600, ""),
    ];
    for (index, (name, mode, text)) in expected.into_iter().enumerate() {
        let file = zip.by_index(index).unwrap();
        assert_eq!((&*file.name().unwrap(), file.unix_mode()), (name, Some(mode)));
        assert_eq!(file.last_modified(), Some(zip::DateTime::DEFAULT));
        assert!(io::read_to_string(file).unwrap() == text, "{name}");
    }
}

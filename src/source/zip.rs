//! An archive: a zip file, read within the size limits. Member names are only ever text.

use std::fmt::Display;
use std::io::{self, BufReader, Read, Seek};

use zip::{CompressionMethod, ZipArchive};

use crate::report::{Code, Problem};
use crate::source::decode::{Format, cp437};

const UTF8_FLAG: u16 = 1 << 11;

pub trait Stream: Read + Seek + Send {}

impl<T: Read + Seek + Send> Stream for T {}

pub struct Archive(pub ZipArchive<BufReader<Box<dyn Stream>>>);

#[derive(Clone)]
pub struct Member {
    pub index: usize,
    pub name: String,
    /// The size that the archive claims.
    pub size: u64,
    pub is_link: bool,
    encrypted: bool,
    method: CompressionMethod,
}

pub fn bad_archive(message: String) -> Problem {
    Problem::new(Code::BadArchive, message)
        .help("build the archive again, unencrypted, with members stored or deflated")
}

fn corrupt(member: &Member, cause: impl Display) -> Problem {
    bad_archive(format!("the member {:?} is corrupt: {cause}", member.name))
}

impl Member {
    /// `zipimport` knows no encryption, and no compression but deflate before Python 3.15.
    pub fn check_importable(&self) -> Result<(), Problem> {
        match self.method {
            _ if self.encrypted => {
                Err(bad_archive(format!("the member {:?} is encrypted", self.name)))
            }
            CompressionMethod::Stored | CompressionMethod::Deflated => Ok(()),
            method => {
                let names = [
                    (CompressionMethod::BZIP2, "bzip2"),
                    (CompressionMethod::LZMA, "LZMA"),
                    (CompressionMethod::ZSTD, "Zstandard"),
                ];
                let name = names
                    .iter()
                    .find(|(known, _)| *known == method)
                    .map_or("a rare method", |(_, name)| name);
                Err(bad_archive(format!(
                    "the member {:?} is compressed with {name}, which zipimport cannot read",
                    self.name
                )))
            }
        }
    }
}

impl Archive {
    pub fn open(opened: io::Result<Box<dyn Stream>>) -> Result<Self, Problem> {
        let stream = opened.map_err(|error| Problem::io("open the archive", &error))?;
        let zip = ZipArchive::new(BufReader::new(stream));
        zip.map(Self).map_err(|error| {
            bad_archive(format!("this is not a zip archive that can be read: {error}"))
        })
    }

    pub fn members(&self) -> Result<Vec<Member>, Problem> {
        let member = |index| -> zip::result::ZipResult<Member> {
            let entry = self.0.by_index_data(index)?;
            // Without the flag a name is cp437 to Python, even if it looks like UTF-8.
            let is_utf8 = entry.flags().as_u16() & UTF8_FLAG != 0;
            let name = if is_utf8 { entry.name()?.into_owned() } else { cp437(entry.name_raw()) };
            Ok(Member {
                index,
                name,
                size: entry.size(),
                is_link: entry.is_symlink(),
                encrypted: entry.encrypted(),
                method: entry.compression(),
            })
        };
        (0..self.0.len())
            .map(member)
            .collect::<Result<_, _>>()
            .map_err(|error| bad_archive(format!("the archive's directory is corrupt: {error}")))
    }

    /// A source member's bytes.
    pub fn read(&mut self, member: &Member, format: Format) -> Result<Vec<u8>, Problem> {
        let too_large = || format.too_large(&format!("the member {:?}", member.name));
        if member.size > format.limit() {
            return Err(too_large());
        }
        let mut bytes = Vec::with_capacity(member.size as usize);
        self.inflate(member, &mut bytes)?;
        Ok(bytes)
    }

    /// A member's first bytes; none if it cannot be read.
    pub fn start(&mut self, member: &Member) -> Vec<u8> {
        let mut bytes = Vec::new();
        let _ = self.0.by_index(member.index).map(|file| file.take(256).read_to_end(&mut bytes));
        bytes
    }

    /// Streams a member, checking its size and its checksum.
    pub fn inflate(&mut self, member: &Member, to: &mut dyn io::Write) -> Result<(), Problem> {
        member.check_importable()?;
        let file = self.0.by_index(member.index).map_err(|error| corrupt(member, error))?;
        // One byte more than is claimed shows a lie, and lets an honest member reach its checksum.
        let size = io::copy(&mut file.take(member.size.saturating_add(1)), to)
            .map_err(|error| corrupt(member, error))?;
        if size == member.size {
            Ok(())
        } else {
            Err(corrupt(member, "it does not inflate to the size that the archive claims"))
        }
    }
}

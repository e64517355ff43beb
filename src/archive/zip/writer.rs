//! Writes the members of a zip in order, and compresses them on all threads.

use std::io::{self, Read, Write};

use rayon::prelude::*;
use zip::result::{ZipError, ZipResult};
use zip::write::{FullFileOptions, PreparedZipFile};
use zip::{ZipArchive, ZipWriter};

use crate::archive::member::bad_archive;
use crate::archive::streams::{BufferedSink, SharedStream, Sink};
use crate::report::Problem;

/// So many bytes wait to be compressed together. A larger member is streamed by itself.
const BATCH_BYTES: u64 = 16 << 20;

pub type MemberOptions = FullFileOptions<'static, 'static>;

pub struct Writer<'a> {
    zip: ZipWriter<BufferedSink<'a>>,
    waiting: Vec<Waiting>,
    waiting_bytes: u64,
}

enum Waiting {
    New(String, MemberOptions, Vec<u8>),
    /// A member of another zip, by its index.
    Copied(ZipArchive<SharedStream>, usize),
}

/// A member that only has to be written.
enum Ready {
    Compressed(PreparedZipFile),
    Copied(ZipArchive<SharedStream>, usize),
}

impl<'a> Writer<'a> {
    pub fn new(out: &'a mut dyn Sink, comment: &[u8]) -> ZipResult<Self> {
        let mut zip = ZipWriter::new(BufferedSink::new(out)?).set_auto_large_file();
        zip.set_raw_comment(comment.into())?;
        Ok(Self { zip, waiting: Vec::new(), waiting_bytes: 0 })
    }

    /// Adds a member of `size` bytes.
    pub fn add(
        &mut self,
        name: &str,
        options: MemberOptions,
        size: u64,
        mut content: impl Read,
    ) -> ZipResult<()> {
        if self.waiting_bytes + size > BATCH_BYTES {
            self.write_waiting()?;
        }
        if size > BATCH_BYTES {
            // Bytes that cannot be compressed grow a little, and may pass 4 GiB that way.
            self.zip.start_file(name, options.large_file(size > u64::from(u32::MAX / 2)))?;
            io::copy(&mut content, &mut self.zip)?;
        } else {
            let mut bytes = Vec::with_capacity(size as usize);
            content.read_to_end(&mut bytes)?;
            self.waiting.push(Waiting::New(name.into(), options, bytes));
            self.waiting_bytes += size;
        }
        Ok(())
    }

    /// Adds a member of another zip as it is stored there, without compressing it again.
    pub fn copy(&mut self, from: &ZipArchive<SharedStream>, index: usize) {
        self.waiting.push(Waiting::Copied(from.clone(), index));
    }

    pub fn finish(mut self) -> ZipResult<()> {
        self.write_waiting()?;
        Ok(self.zip.finish()?.flush()?)
    }

    fn write_waiting(&mut self) -> ZipResult<()> {
        let compress = |member| match member {
            Waiting::New(name, options, bytes) => {
                PreparedZipFile::from_data(name, options, &bytes).map(Ready::Compressed)
            }
            Waiting::Copied(from, index) => Ok(Ready::Copied(from, index)),
        };
        let ready: Vec<_> = self.waiting.par_drain(..).map(compress).collect();
        self.waiting_bytes = 0;
        for member in ready {
            match member? {
                Ready::Compressed(member) => self.zip.add_prepared_file(member)?,
                Ready::Copied(mut from, index) => {
                    self.zip.raw_copy_file(from.by_index_raw(index)?)?
                }
            }
        }
        Ok(())
    }
}

pub fn write_failed(error: ZipError) -> Problem {
    match error {
        ZipError::Io(error) => Problem::io("write the archive", &error),
        error => bad_archive(format!("the archive cannot be written: {error}")),
    }
}

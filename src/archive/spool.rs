//! Room for the bytes of members: in memory, or in one unnamed temporary file when they are many.

use std::io::{self, Read, Seek, SeekFrom, Take, Write};
use std::ops::Range;

use tempfile::SpooledTempFile;

use super::streams::Sink;
use crate::report::{Code, Problem};

const MAX_IN_MEMORY: usize = 4 << 20;

/// A spool only grows at its end. Each stretch of bytes is known by its range.
pub struct Spool(SpooledTempFile);

impl Default for Spool {
    fn default() -> Self {
        Self(SpooledTempFile::new(MAX_IN_MEMORY))
    }
}

impl Spool {
    /// Appends what `fill` writes. If that fails for want of room, the problem says so, whatever
    /// `fill` took for the cause.
    pub fn append(
        &mut self,
        fill: impl FnOnce(&mut dyn Sink) -> Result<(), Problem>,
    ) -> Result<Range<u64>, Problem> {
        let start = self.0.seek(SeekFrom::End(0)).map_err(|error| no_room(&error))?;
        let mut watched = Watched { file: &mut self.0, failure: None };
        fill(&mut watched).map_err(|problem| watched.failure.unwrap_or(problem))?;
        Ok(start..self.0.stream_position().map_err(|error| no_room(&error))?)
    }

    pub fn append_all(&mut self, mut bytes: impl Read) -> Result<Range<u64>, Problem> {
        self.append(|to| io::copy(&mut bytes, to).map(drop).map_err(|error| no_room(&error)))
    }

    pub fn open(&mut self, range: &Range<u64>) -> io::Result<Take<&mut SpooledTempFile>> {
        self.0.seek(SeekFrom::Start(range.start))?;
        Ok((&mut self.0).take(range.end - range.start))
    }

    /// All that the spool holds, to be read from its start.
    pub fn into_file(mut self) -> io::Result<SpooledTempFile> {
        self.0.rewind()?;
        Ok(self.0)
    }
}

struct Watched<'a> {
    file: &'a mut SpooledTempFile,
    failure: Option<Problem>,
}

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).inspect_err(|error| self.failure = Some(no_room(error)))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for Watched<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}

fn no_room(error: &io::Error) -> Problem {
    let (folder, cause) = (std::env::temp_dir(), error.kind());
    let message = format!("cannot write a temporary file in {}: {cause}", folder.display());
    Problem::new(Code::Io, message).help("set TMPDIR to a folder that exists and has room")
}

#[test]
fn each_stretch_is_read_back_by_its_range() {
    let (mut spool, large) = (Spool::default(), vec![b'x'; MAX_IN_MEMORY]);
    let first = spool.append_all(&b"first"[..]).unwrap();
    let text = |spool: &mut Spool, range| io::read_to_string(spool.open(range).unwrap()).unwrap();
    assert_eq!(text(&mut spool, &first), "first");
    spool.append_all(&large[..]).unwrap();
    let last = spool.append_all(&b"last"[..]).unwrap();
    assert_eq!([text(&mut spool, &last), text(&mut spool, &first)], ["last", "first"]);
}

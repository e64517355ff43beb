//! What an archive is read from, and what it is written to.

use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex, PoisonError};

pub trait Stream: Read + Seek + Send {}

impl<T: Read + Seek + Send> Stream for T {}

pub trait Sink: Write + Seek {}

impl<T: Write + Seek> Sink for T {}

/// A buffered sink that knows its position. A zip writer asks for that several times for each
/// member, and a plain [`BufWriter`] would write its buffer out each time.
pub struct BufferedSink<'a> {
    out: BufWriter<&'a mut dyn Sink>,
    position: u64,
}

impl<'a> BufferedSink<'a> {
    pub fn new(out: &'a mut dyn Sink) -> io::Result<Self> {
        let position = out.stream_position()?;
        Ok(Self { out: BufWriter::with_capacity(256 << 10, out), position })
    }
}

impl Write for BufferedSink<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes).inspect(|&len| self.position += len as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

impl Seek for BufferedSink<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        if to != SeekFrom::Current(0) && to != SeekFrom::Start(self.position) {
            self.position = self.out.seek(to)?;
        }
        Ok(self.position)
    }
}

/// A stream that many threads read at once. Each clone has a position of its own.
#[derive(Clone)]
pub struct SharedStream {
    source: Arc<Mutex<PlacedReader>>,
    len: u64,
    position: u64,
}

struct PlacedReader {
    reader: BufReader<Box<dyn Stream>>,
    position: u64,
}

impl SharedStream {
    pub fn new(mut stream: Box<dyn Stream>) -> io::Result<Self> {
        let len = stream.seek(SeekFrom::End(0))?;
        let source = PlacedReader { reader: BufReader::new(stream), position: len };
        Ok(Self { source: Arc::new(Mutex::new(source)), len, position: 0 })
    }
}

impl Read for SharedStream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.len {
            return Ok(0);
        }
        let source = &mut *self.source.lock().unwrap_or_else(PoisonError::into_inner);
        // Unlike `seek`, this keeps what has been read ahead.
        source.reader.seek_relative(self.position as i64 - source.position as i64)?;
        source.position = self.position;
        let len = source.reader.read(buffer)?;
        self.position += len as u64;
        source.position = self.position;
        Ok(len)
    }
}

impl Seek for SharedStream {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(step) => self.len.checked_add_signed(step),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

#[test]
fn each_clone_reads_on_from_its_own_position() {
    let mut first = SharedStream::new(Box::new(io::Cursor::new("abcdef"))).unwrap();
    let mut second = first.clone();
    let take = |stream: &mut SharedStream| io::read_to_string(stream.take(2)).unwrap();
    second.seek(SeekFrom::End(-3)).unwrap();
    let read = [take(&mut first), take(&mut second), take(&mut first), take(&mut second)];
    assert_eq!(read, ["ab", "de", "cd", "f"]);
    assert!(first.seek(SeekFrom::Current(-5)).is_err());
}

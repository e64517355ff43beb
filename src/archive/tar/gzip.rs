//! The inflated bytes of a gzip file, as Python's `gzip` reads them: one stream after another, with
//! any zeros between or after them taken for padding.

use std::io::{self, BufRead, Read};

use flate2::GzHeader;
use flate2::bufread::GzDecoder;

pub struct Inflated<R> {
    /// `None` once the file has ended.
    stream: Option<GzDecoder<R>>,
}

impl<R: BufRead> Inflated<R> {
    pub fn new(file: R) -> Self {
        Self { stream: Some(GzDecoder::new(file)) }
    }

    pub fn header(&self) -> Option<&GzHeader> {
        self.stream.as_ref()?.header()
    }
}

impl<R: BufRead> Read for Inflated<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(stream) = &mut self.stream {
            let len = stream.read(buffer)?;
            if len > 0 || buffer.is_empty() {
                return Ok(len);
            }
            let has_more = skip_zeros(stream.get_mut())?;
            if let Some(ended) = self.stream.take()
                && has_more
            {
                self.stream = Some(GzDecoder::new(ended.into_inner()));
            }
        }
        Ok(0)
    }
}

/// Returns whether anything follows the zeros.
pub fn skip_zeros(bytes: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let buffer = bytes.fill_buf()?;
        match buffer.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!buffer.is_empty()),
            zeros => bytes.consume(zeros),
        }
    }
}

#[test]
fn zeros_are_padding_and_other_bytes_are_damage() {
    let deflated = |text: &str| {
        let mut bytes = Vec::new();
        let mut gzip = flate2::read::GzEncoder::new(text.as_bytes(), Default::default());
        gzip.read_to_end(&mut bytes).unwrap();
        bytes
    };
    let mut file = [deflated("a"), vec![0; 3], deflated("b"), vec![0; 9000]].concat();
    assert_eq!(io::read_to_string(Inflated::new(&file[..])).unwrap(), "ab");
    file.push(1);
    assert!(io::read_to_string(Inflated::new(&file[..])).is_err());
}

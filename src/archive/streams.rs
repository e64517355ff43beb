//! What an archive is read from, and what it is written to.

use std::io::{Read, Seek, Write};

pub trait Stream: Read + Seek + Send {}

impl<T: Read + Seek + Send> Stream for T {}

pub trait Sink: Write + Seek {}

impl<T: Write + Seek> Sink for T {}

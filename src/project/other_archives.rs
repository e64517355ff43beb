//! Archives of a kind that foofreeze cannot read. Taken for a script, one would pass as clean.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::report::{Code, Problem};

const EXTENSIONS: [&str; 16] = [
    "7z", "bz2", "conda", "deb", "egg", "gz", "lzma", "pex", "pyz", "rar", "rpm", "tar", "tbz2",
    "txz", "xz", "zst",
];
/// How zip, gzip, bzip2, xz, Zstandard, 7z and RAR files start.
const SIGNATURES: [&[u8]; 7] = [
    b"PK\x03\x04",
    b"\x1f\x8b",
    b"BZh91AY",
    b"\xfd7zXZ",
    b"\x28\xb5\x2f\xfd",
    b"7z\xbc\xaf",
    b"Rar!\x1a",
];

/// Goes by the file's extension and its first bytes. If those cannot be read, the run will say so.
pub fn is_other_archive(file: &Path) -> bool {
    let extension = file.extension().unwrap_or_default();
    let mut start = Vec::new();
    EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
        || File::open(file)
            .and_then(|file| file.take(512).read_to_end(&mut start))
            .is_ok_and(|_| starts_as_archive(&start))
}

fn starts_as_archive(start: &[u8]) -> bool {
    // A zipapp has a shebang line before the zip.
    let line_end = if start.starts_with(b"#!") { memchr::memchr(b'\n', start) } else { None };
    let content = &start[line_end.map_or(0, |end| end + 1)..];
    let is_tar = start.get(257..262) == Some(b"ustar") && start.contains(&0);
    is_tar || SIGNATURES.iter().any(|signature| content.starts_with(signature))
}

pub fn other_archive() -> Problem {
    Problem::new(Code::Unsupported, "foofreeze cannot look into this kind of archive")
        .help("it reads .whl, .tar.gz and .zip files; freeze the source before you pack it")
}

#[test]
fn a_zipapp_is_an_archive_and_a_script_is_not() {
    assert!(starts_as_archive(b"#!/usr/bin/env python\nPK\x03\x04"));
    assert!(!starts_as_archive(b"#!/usr/bin/env python\nPK = 1\n"));
}

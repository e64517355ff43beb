//! Recognises a file that holds credentials, by its name or by its first bytes.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use memchr::memmem;

/// A key may follow a chain of certificates, which this many bytes hold.
const SEARCHED_BYTES: u64 = 32 << 10;

/// A file that cannot be read is no secret here: the copy of it will fail, and say why.
pub fn is_secret(file: &Path) -> bool {
    let name = file.file_name().unwrap_or_default().as_encoded_bytes();
    if matches!(name, b".env" | b".netrc" | b".npmrc" | b".pypirc") || name.starts_with(b".env.") {
        return true;
    }
    // Most files of a copy are modules, and none of those starts as a key does.
    if name.ends_with(b".py") || !file.is_file() {
        return false;
    }
    let mut start = Vec::with_capacity(SEARCHED_BYTES as usize);
    let read = File::open(file).and_then(|file| file.take(SEARCHED_BYTES).read_to_end(&mut start));
    read.is_ok() && is_private_key(&start)
}

/// OpenSSL writes the parameters of a curve, or "Bag Attributes", before some keys.
fn is_private_key(bytes: &[u8]) -> bool {
    let text = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).trim_ascii_start();
    let is_pem = text.starts_with(b"-----BEGIN ") || text.starts_with(b"Bag Attributes");
    is_pem && memmem::find(text, b"PRIVATE KEY").is_some()
}

#[test]
fn a_pem_file_is_a_secret_if_it_holds_a_private_key() {
    let block = |label: &str| format!("-----BEGIN {label}-----\nabc\n-----END {label}-----\n");
    let (key, certificate) = (block(concat!("EC PRIVATE", " KEY")), block("CERTIFICATE"));
    for secret in [key.clone(), format!("\u{feff}\r\n{key}"), format!("{certificate}{key}")] {
        assert!(is_private_key(secret.as_bytes()), "{secret}");
    }
    for harmless in [certificate, block("PUBLIC KEY"), format!("A key looks like this:\n{key}")] {
        assert!(!is_private_key(harmless.as_bytes()), "{harmless}");
    }
}

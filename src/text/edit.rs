//! An edit: a range of text and what replaces it.

use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub range: Range<usize>,
    pub text: String,
}

impl Edit {
    pub fn replace(range: Range<usize>, text: impl Into<String>) -> Self {
        Self { range, text: text.into() }
    }

    pub fn delete(range: Range<usize>) -> Self {
        Self::replace(range, "")
    }
}

/// Copies `original` with each range replaced. Ranges are in order and do not overlap.
///
/// Every change to every kind of file goes through here, which is what keeps all other bytes.
pub fn splice<B: AsRef<[u8]>>(
    original: &[u8],
    edits: impl IntoIterator<Item = (Range<usize>, B)>,
) -> Vec<u8> {
    let mut result = Vec::with_capacity(original.len() + 2048);
    let mut copied = 0;
    for (range, bytes) in edits {
        result.extend_from_slice(&original[copied..range.start]);
        result.extend_from_slice(bytes.as_ref());
        copied = range.end;
    }
    result.extend_from_slice(&original[copied..]);
    result
}

/// Applies edits to text.
pub fn apply(text: &str, edits: &[Edit]) -> String {
    let bytes = splice(text.as_bytes(), edits.iter().map(|edit| (edit.range.clone(), &edit.text)));
    String::from_utf8(bytes)
        .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
}

//! Positions in a text: its physical lines, and the places that reports name.

pub mod edit;

use std::ops::Range;

use memchr::{memchr2, memrchr2};

/// The length of the line break at `at`: LF, CR or CRLF, else 0.
pub fn newline_len(bytes: &[u8], at: usize) -> usize {
    match bytes.get(at) {
        Some(b'\r') if bytes.get(at + 1) == Some(&b'\n') => 2,
        Some(b'\r' | b'\n') => 1,
        _ => 0,
    }
}

/// Where the physical line that holds `at` ends, before its line break.
pub fn line_end(bytes: &[u8], at: usize) -> usize {
    memchr2(b'\n', b'\r', &bytes[at..]).map_or(bytes.len(), |len| at + len)
}

/// Where the physical line that holds `at` starts.
pub fn line_start(bytes: &[u8], at: usize) -> usize {
    memrchr2(b'\n', b'\r', &bytes[..at]).map_or(0, |end| end + 1)
}

/// The start of the physical line after the one that holds `at`.
pub fn line_after(bytes: &[u8], at: usize) -> usize {
    let end = line_end(bytes, at);
    end + newline_len(bytes, end)
}

/// The start of the physical line before the one that starts at `start`.
pub fn line_before(bytes: &[u8], start: usize) -> Option<usize> {
    let end = start.checked_sub(if bytes[..start].ends_with(b"\r\n") { 2 } else { 1 })?;
    Some(line_start(bytes, end))
}

/// The text with spaces in place of some whole lines, so that all else keeps its offset.
pub fn blank_out(text: &str, lines: impl IntoIterator<Item = Range<usize>>) -> String {
    let mut blanked = text.to_owned();
    for range in lines {
        let blank = |byte| if matches!(byte, b'\n' | b'\r') { char::from(byte) } else { ' ' };
        blanked.replace_range(range.clone(), &String::from_iter(text[range].bytes().map(blank)));
    }
    blanked
}

/// A spot in a file, with enough of its line to show it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// In a notebook, the cell's number; `line` then counts within the cell.
    pub cell: Option<u32>,
    pub line: u32,
    /// In characters.
    pub column: u32,
    /// The line of the file as a text editor counts it. It differs from `line` in notebooks only.
    pub file_line: u32,
    pub excerpt: Box<str>,
    pub highlight: Range<u32>,
}

impl Place {
    /// Just past the highlight, which is never empty and ends with its line at the latest.
    pub fn end_column(&self) -> u32 {
        let highlight = &self.excerpt[self.highlight.start as usize..self.highlight.end as usize];
        self.column + highlight.chars().count().max(1) as u32
    }

    pub fn sort_key(&self) -> (Option<u32>, u32, u32) {
        (self.cell, self.line, self.column)
    }
}

/// Turns offsets into places. It counts on from the last one, so rising offsets cost one pass.
pub struct PlaceFinder<'a> {
    text: &'a str,
    /// The last offset that was asked for, and its line and column.
    offset: usize,
    line: usize,
    column: usize,
}

impl<'a> PlaceFinder<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0, line: 1, column: 1 }
    }

    pub fn of(&mut self, span: Range<usize>) -> Place {
        /// An excerpt has at most so many bytes on each side of its spot.
        const CONTEXT: usize = 200;
        let (text, bytes) = (self.text, self.text.as_bytes());
        let at = text.floor_char_boundary(span.start);
        self.move_to(at);
        let earliest = text.floor_char_boundary(at.saturating_sub(CONTEXT));
        let from = earliest + line_start(&bytes[earliest..], at - earliest);
        let to = line_end(&bytes[..text.floor_char_boundary(at + CONTEXT)], at);
        let end = text.floor_char_boundary(span.end).clamp(at, to);
        Place {
            cell: None,
            line: self.line as u32,
            column: self.column as u32,
            file_line: self.line as u32,
            excerpt: text[from..to].into(),
            highlight: (at - from) as u32..(end - from) as u32,
        }
    }

    fn move_to(&mut self, at: usize) {
        if at < self.offset {
            *self = Self::new(self.text);
        }
        let (bytes, passed) = (self.text.as_bytes(), &self.text[self.offset..at]);
        let lone_returns = memchr::memchr_iter(b'\r', passed.as_bytes())
            .filter(|cr| bytes.get(self.offset + cr + 1) != Some(&b'\n'));
        self.line += memchr::memchr_iter(b'\n', passed.as_bytes()).count() + lone_returns.count();
        self.column = match line_start(passed.as_bytes(), passed.len()) {
            0 => self.column + passed.chars().count(),
            start => 1 + passed[start..].chars().count(),
        };
        self.offset = at;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_line_end_counts_once_and_columns_count_characters() {
        let text = "a\r\nb\rc\né = x";
        let place = PlaceFinder::new(text).of(text.len() - 1..text.len());
        assert_eq!((place.line, place.column, &*place.excerpt), (4, 5, "é = x"));
    }

    #[test]
    fn a_place_is_the_same_whichever_was_asked_for_before() {
        let text = "é; b\r\nc; é; d";
        let mut finder = PlaceFinder::new(text);
        for at in [0, 4, 7, 10, 14, 4, 14] {
            assert_eq!(finder.of(at..at + 1), PlaceFinder::new(text).of(at..at + 1), "{at}");
        }
    }

    #[test]
    fn the_line_before_a_crlf_starts_after_the_previous_break() {
        assert_eq!(line_before(b"a\nb\r\nc", 5), Some(2));
        assert_eq!(line_before(b"a", 0), None);
    }
}

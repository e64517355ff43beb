//! The layout around a spot in a text, which new lines must match.

use super::Page;
use crate::text::{line_before, line_end, line_start, newline_len};

impl<'a> Page<'a> {
    pub(super) fn text(&self) -> &'a str {
        self.outline.text
    }

    /// The indentation of a logical line.
    pub(super) fn indent(&self, line: usize) -> &'a str {
        let line = &self.outline.lines[line];
        &self.text()[line.start()..line.code()]
    }

    /// The line break that ends the physical line at `at`, or else the one before it.
    pub(super) fn newline(&self, at: usize) -> &'a str {
        let bytes = self.text().as_bytes();
        let end = line_end(bytes, at);
        let before =
            || self.line_before(line_start(bytes, at)).map_or("\n", |start| self.newline(start));
        if end < bytes.len() { &self.text()[end..end + newline_len(bytes, end)] } else { before() }
    }

    pub(super) fn line_before(&self, start: usize) -> Option<usize> {
        line_before(self.text().as_bytes(), start)
    }

    /// The start of the physical line after the one that holds `at`.
    pub(super) fn line_after(&self, at: usize) -> usize {
        let end = line_end(self.text().as_bytes(), at);
        end + newline_len(self.text().as_bytes(), end)
    }

    /// Whether the physical line at `start` is blank, and a line of its own.
    pub(super) fn is_blank(&self, start: usize) -> bool {
        self.rest_of_line(start).trim().is_empty() && !self.is_continuation(start)
    }

    /// Whether a backslash draws the physical line at `start` into the one before.
    pub(super) fn is_continuation(&self, start: usize) -> bool {
        self.line_before(start).is_some_and(|above| {
            self.rest_of_line(above).trim() == "\\" || self.outline.line_at(start - 1).is_some()
        })
    }

    /// The text from `at` to the end of its physical line.
    pub(super) fn rest_of_line(&self, at: usize) -> &'a str {
        &self.text()[at..line_end(self.text().as_bytes(), at)]
    }
}

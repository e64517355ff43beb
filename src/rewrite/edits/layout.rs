//! The layout around a spot in a text, which new lines must match.

use crate::syntax::{Dialect, Outline};
use crate::text::{line_after, line_before, line_end, line_start, newline_len};

pub struct TextLayout<'a> {
    pub outline: &'a Outline<'a>,
    pub dialect: Dialect,
    /// Literals must escape all but ASCII, since the file's encoding cannot spell everything.
    pub ascii: bool,
    /// No line may move, so that tracebacks from a deployed copy point into its source.
    pub keeps_lines: bool,
}

impl<'a> TextLayout<'a> {
    pub(super) fn text(&self) -> &'a str {
        self.outline.text
    }

    /// The indentation of a logical line.
    pub(super) fn indent(&self, line: usize) -> &'a str {
        let line = &self.outline.lines[line];
        &self.text()[line.start()..line.code()]
    }

    /// The indentation of the top level. A cell, or the body of `%%time`, may have one.
    pub(super) fn top_indent(&self) -> &'a str {
        if self.dialect != Dialect::IPython {
            return "";
        }
        let first =
            (0..self.outline.lines.len()).find(|&line| !self.outline.code(line).starts_with("%%"));
        first.map_or("", |line| self.indent(line))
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

    pub(super) fn line_after(&self, at: usize) -> usize {
        line_after(self.text().as_bytes(), at)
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

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::source::find::Inventory;
    use crate::text::edit::{self, Edit};

    /// The text after the edits that `make` gives for it.
    pub fn edited(text: &str, make: impl FnOnce(&TextLayout, &Inventory) -> Vec<Edit>) -> String {
        let (outline, found) = Inventory::in_text(text, Dialect::Python).unwrap();
        let layout = TextLayout {
            outline: &outline,
            dialect: Dialect::Python,
            ascii: false,
            keeps_lines: false,
        };
        let mut edits = make(&layout, &found);
        edits.sort_by_key(|edit| edit.range.start);
        edit::apply(text, &edits)
    }

    #[test]
    fn a_last_line_without_a_break_takes_the_one_before_it() {
        edited("a\rb\r\nimport FooFinder", |layout, _| {
            assert_eq!([0, 2, 6].map(|at| layout.newline(at)), ["\r", "\r\n", "\r\n"]);
            Vec::new()
        });
    }
}

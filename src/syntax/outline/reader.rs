//! Splits a text into logical lines, one at a time.

use super::indent::{Indent, Levels};
use super::{Dialect, magic};
use crate::report::{Code, Problem};
use crate::syntax::line::Line;
use crate::syntax::{MAX_BRACKETS, strings, syntax_error, too_deep};
use crate::text::{line_end, newline_len};

/// The bytes that can end or continue a logical line.
const STRUCTURAL: [bool; 256] = {
    let (mut table, marks, mut index) = ([false; 256], b"\n\r\\#'\"()[]{}", 0);
    while index < marks.len() {
        table[marks[index] as usize] = true;
        index += 1;
    }
    table
};

pub struct LineReader<'a> {
    text: &'a str,
    dialect: Dialect,
    /// Where the next physical line starts.
    next: usize,
    pub levels: Levels,
    /// Where each open bracket stands.
    brackets: Vec<usize>,
}

impl<'a> LineReader<'a> {
    pub fn new(text: &'a str, dialect: Dialect) -> Self {
        let mut levels = Levels::default();
        if dialect == Dialect::Python {
            levels.top = Some(Indent::default());
        }
        Self { text, dialect, next: 0, levels, brackets: Vec::new() }
    }

    /// The next line that holds code. Blank lines and comments are passed over.
    pub fn next_line(&mut self) -> Result<Option<Line>, Problem> {
        let bytes = self.text.as_bytes();
        while self.next < bytes.len() {
            let start = self.next;
            refuse_conflict_marker(bytes, start)?;
            let (indent, code) = Indent::read(bytes, start);
            match bytes.get(code) {
                None | Some(b'\n' | b'\r') => self.move_past(code),
                Some(b'#') => self.move_past(line_end(bytes, code)),
                Some(_) => {
                    let line = self.read_code(start, indent, code)?;
                    self.move_past(line.end());
                    return Ok(Some(line));
                }
            }
        }
        Ok(None)
    }

    fn move_past(&mut self, end: usize) {
        self.next = end + newline_len(self.text.as_bytes(), end).max(1);
    }

    fn read_code(&mut self, start: usize, indent: Indent, code: usize) -> Result<Line, Problem> {
        let (text, bytes) = (self.text, self.text.as_bytes());
        let is_magic =
            self.dialect == Dialect::IPython && magic::is_magic(&text[code..line_end(bytes, code)]);
        // The body of `%%time` may be indented as a whole, so that line does not set the top level.
        let is_cell_magic = is_magic && self.levels.top.is_none() && text[code..].starts_with("%%");
        let depth = if is_cell_magic { 0 } else { self.levels.enter(indent, code)? };
        let end = if is_magic { magic::end(bytes, code) } else { self.python_end(code)? };
        Ok(Line::new(start, code, end, depth, is_magic))
    }

    /// The first line break from `at` on that is in no bracket or string, nor follows a backslash.
    fn python_end(&mut self, mut at: usize) -> Result<usize, Problem> {
        let (bytes, brackets) = (self.text.as_bytes(), &mut self.brackets);
        while let Some(skip) = bytes[at..].iter().position(|&byte| STRUCTURAL[usize::from(byte)]) {
            at += skip;
            at = match bytes[at] {
                b'\n' | b'\r' if brackets.is_empty() => return Ok(at),
                b'\n' | b'\r' => {
                    refuse_conflict_marker(bytes, at + 1)?;
                    at + 1
                }
                b'#' => line_end(bytes, at),
                b'\'' | b'"' => strings::end(bytes, at, brackets.len())?,
                b'\\' => at + 1 + newline_len(bytes, at + 1),
                b'(' | b'[' | b'{' if brackets.len() == MAX_BRACKETS => {
                    return Err(too_deep(at, "brackets", MAX_BRACKETS));
                }
                b'(' | b'[' | b'{' => {
                    brackets.push(at);
                    at + 1
                }
                closer @ (b')' | b']' | b'}') if brackets.pop().is_none() => {
                    let message = format!("this `{}` closes nothing", closer as char);
                    return Err(syntax_error(at, message));
                }
                _ => at + 1,
            };
        }
        match brackets.last() {
            Some(&open) => {
                Err(syntax_error(open, format!("this `{}` is never closed", bytes[open] as char)))
            }
            None => Ok(bytes.len()),
        }
    }
}

/// An error if the physical line at `start` is one that git writes around a merge conflict.
#[inline]
fn refuse_conflict_marker(bytes: &[u8], start: usize) -> Result<(), Problem> {
    const LEN: usize = 7;
    match bytes[start..].first_chunk::<LEN>() {
        Some(b"<<<<<<<" | b"|||||||" | b"=======" | b">>>>>>>") => {
            let problem = Problem::new(Code::Syntax, "this merge conflict is not resolved");
            Err(problem.at(start..start + LEN).help(
                "resolve it, and run foofreeze again; in generated code, keep either side whole",
            ))
        }
        _ => Ok(()),
    }
}

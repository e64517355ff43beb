//! The loader that a text already has, in any format.
//!
//! It is known by its header and the names of its parts. The bodies are not compared, because
//! formatters and linters may restyle them.

use std::ops::Range;

use super::{Function, PREFIX, format1};
use crate::diagnostic::{Code, Problem};
use crate::syntax::{Outline, Statements, Tokens};
use crate::text::{line_before, line_end, line_start, newline_len};

/// The newest format.
const VERSION: u32 = 1;
/// A loader's first line is this, its format's number, [`HEADER_WORDS`], and free text.
const HEADER_START: &str = "# foofreeze ";
const HEADER_WORDS: &str = ": generated loader";

/// What a piece of a loader is, as far as that decides whether the loader is current.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Part {
    Header(u32),
    Function(Function),
    /// The variable for the importer's path.
    File,
}

pub struct Piece {
    pub part: Part,
    /// Whole lines.
    pub range: Range<usize>,
}

#[derive(Default)]
pub struct Loader {
    /// In the order of the text.
    pub pieces: Vec<Piece>,
}

impl Loader {
    /// One of these is in every piece.
    pub const MARKS: [&str; 2] = [PREFIX, HEADER_WORDS];

    pub fn find(outline: &Outline) -> Result<Self, Problem> {
        let mut pieces = headers(outline)?;
        for line in outline.lines_with(PREFIX) {
            if outline.lines[line].depth == 0
                && let Some(part) = format1::read_part(outline, line)?
            {
                pieces.push(Piece { part, range: whole_statement(outline, line) });
            }
        }
        pieces.sort_by_key(|piece| piece.range.start);
        // A header that has strayed into a function goes with that function.
        pieces.dedup_by(|later, earlier| later.range.start < earlier.range.end);
        Ok(Self { pieces })
    }

    pub fn covers(&self, offset: usize) -> bool {
        let next = self.pieces.partition_point(|piece| piece.range.end <= offset);
        self.pieces.get(next).is_some_and(|piece| piece.range.contains(&offset))
    }

    /// Whether the loader is made of just these parts.
    pub fn consists_of(&self, parts: &[Part]) -> bool {
        self.pieces.iter().map(|piece| &piece.part).eq(parts)
    }
}

/// The first line of a new loader.
pub(super) fn header(version: u32) -> String {
    format!(
        "{HEADER_START}{version}{HEADER_WORDS}. Do not edit; `foofreeze --revert` removes it.\n"
    )
}

fn headers(outline: &Outline) -> Result<Vec<Piece>, Problem> {
    let (text, bytes) = (outline.text, outline.text.as_bytes());
    let mut pieces = Vec::new();
    for at in memchr::memmem::find_iter(bytes, HEADER_START) {
        let (start, end) = (line_start(bytes, at), line_end(bytes, at));
        let words = text[at + HEADER_START.len()..end].split_once(HEADER_WORDS);
        let Some(version) = words.and_then(|(version, _)| version.parse().ok()) else { continue };
        let above = line_before(bytes, start).map(|above| &text[above..start]);
        let continues = above.is_some_and(|line| line.trim() == "\\");
        if continues || !text[start..at].trim().is_empty() || outline.line_at(at).is_some() {
            continue;
        }
        if version > VERSION {
            let message =
                format!("this loader has format {version}; this release knows up to {VERSION}");
            return Err(Problem::new(Code::Unsupported, message)
                .at(at..end)
                .help("upgrade foofreeze"));
        }
        let range = start..end + newline_len(bytes, end);
        pieces.push(Piece { part: Part::Header(version), range });
    }
    Ok(pieces)
}

/// The physical lines of a statement and its block.
fn whole_statement(outline: &Outline, line: usize) -> Range<usize> {
    let opens_block = matches!(outline.first_word(line), "def" | "if");
    let last = if opens_block { outline.after_block(line) - 1 } else { line };
    let end = outline.lines[last].end();
    outline.lines[line].start()..end + newline_len(outline.text.as_bytes(), end)
}

/// The name after `def`, unless someone has put a decorator on the function.
pub(super) fn defined_function<'a>(outline: &Outline<'a>, line: usize) -> Option<&'a str> {
    let is_plain = outline.first_word(line) == "def" && outline.starts_top_statement(line);
    is_plain.then(|| outline.code(line)["def".len()..].split('(').next().map(str::trim))?
}

/// Whether a line is `name = ...` and nothing else.
pub(super) fn is_sole_assignment(outline: &Outline, line: usize) -> Result<bool, Problem> {
    let tokens = Tokens::of_line(outline, line)?;
    Ok(tokens.get(1).is_some_and(|sign| sign.is("=")) && Statements::of(&tokens).simple.len() == 1)
}

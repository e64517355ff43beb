//! The loader that a text already has, in any format.
//!
//! It is known by its header and the names of its parts. The bodies are not compared, because
//! formatters and linters may restyle them.

use std::ops::Range;

use super::{Anchor, Function, Home, PREFIX, call, format1, inline, notebook, shared, twin};
use crate::report::{Code, Problem};
use crate::syntax::{Outline, Statements, Tokens};
use crate::text::{line_before, line_end, line_start, newline_len};

/// The newest format.
pub(super) const VERSION: u32 = 2;
/// A loader's first line is this, its format's number, [`HEADER_WORDS`], and free text.
const HEADER_START: &str = "# foofreeze ";
const HEADER_WORDS: &str = ": generated loader";

/// What a piece of a loader is, as far as that decides whether the loader is current.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Part {
    Header(u32),
    /// Any statement of format 1.
    Format1,
    /// The function that makes a loader, and those inside it.
    Factory(Vec<Function>),
    InlineHandle(String),
    /// The function that finds a notebook.
    Finder,
    Anchor(Anchor),
    /// The block that runs a shared loader's file.
    Fetch(Home),
    SharedHandle {
        name: String,
        declared: bool,
    },
    /// The block in that file which makes it known to the process.
    Publication,
    /// The import of `TYPE_CHECKING`.
    FlagImport,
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
    pub const MARKS: [&str; 3] = [PREFIX, HEADER_WORDS, twin::MARK];

    pub fn find(outline: &Outline) -> Result<Self, Problem> {
        let mut pieces = headers(outline)?;
        for line in outline.lines_with(PREFIX) {
            if outline.lines[line].depth == 0
                && let Some(part) = read_part(outline, line)?
            {
                pieces.push(Piece { part, range: whole_statement(outline, line) });
            }
        }
        for line in outline.lines_with(twin::MARK) {
            if outline.lines[line].depth == 0 && twin::is_flag_import(outline, line)? {
                pieces
                    .push(Piece { part: Part::FlagImport, range: whole_statement(outline, line) });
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

    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.pieces.iter().map(|piece| &piece.part)
    }

    /// Whether the loader is made of just these parts. A sorter may have moved the import.
    pub fn consists_of(&self, parts: &[Part]) -> bool {
        let is_fixed = |part: &&Part| **part != Part::FlagImport;
        self.pieces.len() == parts.len()
            && self.parts().filter(is_fixed).eq(parts.iter().filter(is_fixed))
    }

    pub fn has_handle(&self) -> bool {
        self.parts().any(|part| matches!(part, Part::InlineHandle(_) | Part::SharedHandle { .. }))
    }

    /// Whether the loader's own code stands in the text.
    pub fn is_inline(&self) -> bool {
        self.parts().any(|part| matches!(part, Part::Format1 | Part::Factory(_)))
    }

    pub fn home(&self) -> Option<&Home> {
        self.parts().find_map(|part| if let Part::Fetch(home) = part { Some(home) } else { None })
    }

    pub fn anchor(&self) -> Option<&Anchor> {
        self.parts().find_map(|part| if let Part::Anchor(path) = part { Some(path) } else { None })
    }
}

/// The part of a loader, of any format, that starts on a top-level line.
fn read_part(outline: &Outline, line: usize) -> Result<Option<Part>, Problem> {
    for read in [inline::read_part, shared::read_part, notebook::read_part, format1::read_part] {
        if let Some(part) = read(outline, line)? {
            return Ok(Some(part));
        }
    }
    Ok(None)
}

/// The first line of a new loader.
pub(super) fn header() -> String {
    format!(
        "{HEADER_START}{VERSION}{HEADER_WORDS}. Do not edit; `foofreeze --revert` removes it.\n"
    )
}

/// The format's number, if a physical line is a header.
pub(super) fn version_in(line: &str) -> Option<u32> {
    line.trim_start().strip_prefix(HEADER_START)?.split_once(HEADER_WORDS)?.0.parse().ok()
}

pub(super) fn too_new(version: u32) -> Problem {
    let message = format!("this loader has format {version}; this release knows up to {VERSION}");
    Problem::new(Code::Unsupported, message).help("upgrade foofreeze")
}

fn headers(outline: &Outline) -> Result<Vec<Piece>, Problem> {
    let (text, bytes) = (outline.text, outline.text.as_bytes());
    let mut pieces = Vec::new();
    for at in memchr::memmem::find_iter(bytes, HEADER_START) {
        let (start, end) = (line_start(bytes, at), line_end(bytes, at));
        let Some(version) = version_in(&text[at..end]) else { continue };
        let above = line_before(bytes, start).map(|above| &text[above..start]);
        let continues = above.is_some_and(|line| line.trim() == "\\");
        if continues || !text[start..at].trim().is_empty() || outline.line_at(at).is_some() {
            continue;
        }
        if version > VERSION {
            return Err(too_new(version).at(at..end));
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

/// The name of a top-level function, unless someone has put a decorator on it.
pub(super) fn defined_function<'a>(outline: &Outline<'a>, line: usize) -> Option<&'a str> {
    name_after_def(outline, line).filter(|_| outline.starts_top_statement(line))
}

pub(super) fn name_after_def<'a>(outline: &Outline<'a>, line: usize) -> Option<&'a str> {
    let rest =
        outline.code(line).strip_prefix("def").filter(|_| outline.first_word(line) == "def")?;
    rest.split('(').next().map(str::trim)
}

/// The tokens of a line that is `name = ...` or `name: ...`, and nothing else.
pub(super) fn sole_assignment<'a>(
    outline: &Outline<'a>,
    line: usize,
) -> Result<Option<Tokens<'a>>, Problem> {
    let tokens = Tokens::of_line(outline, line)?;
    let assigns = tokens.get(1).is_some_and(|sign| sign.is("=") || sign.is(":"));
    Ok((assigns && Statements::of(&tokens).simple.len() == 1).then_some(tokens))
}

/// [`sole_assignment`], if the name is a handle.
pub(super) fn handle_assignment<'a>(
    outline: &Outline<'a>,
    line: usize,
) -> Result<Option<Tokens<'a>>, Problem> {
    if call::is_handle(outline.first_word(line)) {
        sole_assignment(outline, line)
    } else {
        Ok(None)
    }
}

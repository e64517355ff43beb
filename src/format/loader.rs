//! The loader that a text already has, in any format.
//!
//! It is known by its header and the names of its top-level statements. Their bodies are not
//! compared with today's, because formatters and linters may restyle them.

use std::borrow::Cow;
use std::cell::RefCell;
use std::ops::Range;

use super::form::Form;
use super::header::{self, Header};
use super::names::PREFIX;
use super::part::Part;
use super::paths::{Anchor, Home};
use super::sections::Sections;
use super::{conflicts, current, format1, format2, format3, twin};
use crate::report::Problem;
use crate::syntax::{Conflict, Outline};
use crate::text::{blank_out, line_before, line_end, line_start, newline_len};

pub struct Piece {
    pub part: Part,
    /// Whole lines.
    pub range: Range<usize>,
}

#[derive(Default)]
pub struct Loader {
    /// In the order of the text.
    pub pieces: Vec<Piece>,
    /// A conflict inside a function is no piece of its own.
    has_conflicts: bool,
}

impl Loader {
    /// This word is in every piece.
    pub const MARK: &str = "foofreeze";
    /// How the long statement of a loader starts.
    pub const LONG_STATEMENTS: [&str; 1] = ["def _foofreeze_loader("];

    pub fn find(outline: &Outline) -> Result<Self, Problem> {
        Self::among(outline, &outline.lines_with(Self::MARK))
    }

    /// [`Self::find`], for a caller who already has the lines that hold [`Self::MARK`].
    pub fn among(outline: &Outline, marked: &[usize]) -> Result<Self, Problem> {
        let loader = Self::read(outline, marked)?;
        if outline.conflicts.is_empty() {
            return Ok(loader);
        }
        conflicts::check_are_in_loader(outline, &loader)?;
        let unread = outline.conflicts.iter().flat_map(Conflict::around_ours);
        let unread = unread.filter(|range| !range.is_empty());
        let mut pieces = loader.pieces;
        pieces.extend(unread.map(|range| Piece { part: Part::Conflict, range }));
        Ok(Self { has_conflicts: true, ..Self::of_pieces(pieces) })
    }

    /// The pieces among the outline's lines, without regard to merge conflicts.
    pub(super) fn read(outline: &Outline, marked: &[usize]) -> Result<Self, Problem> {
        let mut pieces = headers(outline)?;
        for &line in marked.iter().filter(|&&line| outline.lines[line].depth == 0) {
            let code = outline.code(line);
            if code.contains(PREFIX)
                && let Some(part) = recall_or_read_part(outline, line)?
            {
                pieces.push(Piece { part, range: whole_statement(outline, line) });
            } else if code.contains(twin::MARK) && twin::is_flag_import(outline, line)? {
                pieces
                    .push(Piece { part: Part::FlagImport, range: whole_statement(outline, line) });
            }
        }
        Ok(Self::of_pieces(pieces))
    }

    fn of_pieces(mut pieces: Vec<Piece>) -> Self {
        pieces.sort_by_key(|piece| piece.range.start);
        // A header or a conflict inside another piece goes with that piece.
        pieces.dedup_by(|later, earlier| later.range.start < earlier.range.end);
        Self { pieces, has_conflicts: false }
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
        let mut pairs = self.parts().filter(is_fixed).zip(parts.iter().filter(is_fixed));
        !self.has_conflicts
            && self.pieces.len() == parts.len()
            && self.parts().filter(is_fixed).count() == parts.iter().filter(is_fixed).count()
            && pairs.all(|(stored, wanted)| stored.serves_as(wanted))
    }

    /// Whether the loader cannot run, and perhaps does not even parse.
    pub fn is_damaged(&self) -> bool {
        self.has_conflicts
            || self.parts().any(|part| matches!(part, Part::Function { provides: None, .. }))
    }

    /// What must parse before a run may change `text`: all of it but a damaged loader.
    pub fn without_damage<'t>(&self, text: &'t str) -> Cow<'t, str> {
        match self.is_damaged() {
            true => blank_out(text, self.pieces.iter().map(|piece| piece.range.clone())).into(),
            false => text.into(),
        }
    }

    pub fn has_handle(&self) -> bool {
        self.parts().any(|part| matches!(part, Part::Handle(_)))
    }

    /// Whether the loader's own code stands in the text.
    pub fn is_inline(&self) -> bool {
        self.parts().any(|part| {
            matches!(
                part,
                Part::Format1 | Part::Function { form: Form::Inline | Form::Notebook(_), .. }
            )
        })
    }

    /// Whether the loader is of an older format.
    pub fn is_outdated(&self) -> bool {
        self.headers().any(|header| header.version < header::VERSION)
    }

    /// Formats 1 and 2 left the `# noqa` comment of a load as it had stood on the import.
    pub fn has_unchanged_noqa(&self) -> bool {
        self.headers().any(|header| header.version < 3)
    }

    /// The sections that the header declares.
    pub fn sections(&self) -> Sections {
        self.headers().next().map(|header| header.sections).unwrap_or_default()
    }

    pub fn home(&self) -> Option<&Home> {
        self.parts().find_map(|part| match part {
            Part::Function { form, .. } => form.home(),
            Part::FetchBlock(home) => Some(home),
            _ => None,
        })
    }

    pub fn anchor(&self) -> Option<&Anchor> {
        self.parts().find_map(|part| match part {
            Part::Function { form, .. } => form.anchor(),
            Part::Format2Anchor(anchor) => Some(anchor),
            _ => None,
        })
    }

    fn headers(&self) -> impl Iterator<Item = &Header> {
        self.parts().filter_map(|part| match part {
            Part::Header(header) => Some(header),
            _ => None,
        })
    }
}

/// Thousands of importers hold the same few parts, so each thread reads a part's text only once.
fn recall_or_read_part(outline: &Outline, line: usize) -> Result<Option<Part>, Problem> {
    const MAX_PARTS: usize = 64;
    thread_local!(static KNOWN: RefCell<Vec<(String, Part)>> = RefCell::default());
    // Below a decorator, the same text means something else.
    if !outline.starts_top_statement(line) {
        return read_part(outline, line);
    }
    let text = &outline.text[whole_statement(outline, line)];
    KNOWN.with_borrow_mut(|known| {
        if let Some((_, part)) = known.iter().find(|(known, _)| known == text) {
            return Ok(Some(part.clone()));
        }
        let part = read_part(outline, line)?;
        if known.len() < MAX_PARTS
            && let Some(part) = &part
        {
            known.push((text.into(), part.clone()));
        }
        Ok(part)
    })
}

/// The part of a loader, of any format, that starts on a top-level line.
fn read_part(outline: &Outline, line: usize) -> Result<Option<Part>, Problem> {
    for read in [current::read_part, format3::read_part, format2::read_part, format1::read_part] {
        if let Some(part) = read(outline, line)? {
            return Ok(Some(part));
        }
    }
    Ok(None)
}

fn headers(outline: &Outline) -> Result<Vec<Piece>, Problem> {
    let (text, bytes) = (outline.text, outline.text.as_bytes());
    let mut pieces = Vec::new();
    for at in memchr::memmem::find_iter(bytes, header::START) {
        let (start, end) = (line_start(bytes, at), line_end(bytes, at));
        let Some(header) = Header::read(&text[at..end]) else { continue };
        let above = line_before(bytes, start).map(|above| &text[above..start]);
        let continues = above.is_some_and(|line| line.trim() == "\\");
        if continues || !text[start..at].trim().is_empty() || outline.line_at(at).is_some() {
            continue;
        }
        header.check_is_known().map_err(|problem| problem.at(at..end))?;
        let range = start..end + newline_len(bytes, end);
        pieces.push(Piece { part: Part::Header(header), range });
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

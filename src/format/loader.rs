//! The loader code that an importer has at its top level: a fetch, or what an older release wrote.

use std::ops::Range;

use super::compare::is_same_code;
use super::form::Form;
use super::names::{FUNCTION, PREFIX, check_is_known, is_handle};
use super::{fetch, top_level, twin};
use crate::report::Problem;
use crate::syntax::Outline;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Part {
    /// The function of a fetch, which starts on this logical line.
    Function(usize),
    /// The assignment of the handle, on this logical line.
    Handle(usize),
    /// The import of `TYPE_CHECKING`.
    FlagImport,
    /// Code of an older format. It is only ever removed.
    Outdated,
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
    /// This word is in every piece.
    pub const MARK: &str = "foofreeze";

    /// `marked` are the lines that hold [`Self::MARK`]. `outdated` is what `migrate` has found.
    pub fn find(
        outline: &Outline,
        marked: &[usize],
        outdated: Vec<Range<usize>>,
    ) -> Result<Self, Problem> {
        let outdated = outdated.into_iter().map(|range| Piece { part: Part::Outdated, range });
        let mut pieces = Vec::from_iter(outdated);
        for &line in marked.iter().filter(|&&line| outline.lines[line].depth == 0) {
            if let Some(part) = read_part(outline, line)? {
                pieces.push(Piece { part, range: top_level::whole_statement(outline, line) });
            }
        }
        pieces.sort_by_key(|piece| piece.range.start);
        // A piece inside another goes with that one.
        pieces.dedup_by(|later, earlier| later.range.start < earlier.range.end);
        Ok(Self { pieces })
    }

    pub fn covers(&self, offset: usize) -> bool {
        let next = self.pieces.partition_point(|piece| piece.range.end <= offset);
        self.pieces.get(next).is_some_and(|piece| piece.range.contains(&offset))
    }

    pub fn parts(&self) -> impl Iterator<Item = Part> {
        self.pieces.iter().map(|piece| piece.part)
    }

    /// Whether this is one fetch with the code that this release writes for `form`. A sorter may
    /// have moved the import of `TYPE_CHECKING`.
    pub fn is_current(
        &self,
        outline: &Outline,
        form: &Form,
        has_flag_import: bool,
        ascii: bool,
    ) -> bool {
        let code = Vec::from_iter(self.pieces.iter().filter(|it| it.part != Part::FlagImport));
        let is_same = |piece: &Piece, wanted: &str| {
            let stored = &outline.text[piece.range.clone()];
            stored.trim_end() == wanted.trim_end()
                || is_same_code(&fetch::without_linter_comments(stored), wanted, outline.dialect)
        };
        matches!(code[..], [function, handle]
            if self.pieces.len() == 2 + usize::from(has_flag_import)
                && is_same(function, &fetch::function(form, ascii))
                && is_same(handle, &fetch::assignment(form, ascii)))
    }

    /// The form of the stored fetch. `None` if there is none, or if it no longer shows its form.
    pub fn form(&self, outline: &Outline) -> Option<Form> {
        let (mut function, mut assignment) = (Vec::new(), Vec::new());
        for part in self.parts() {
            match part {
                Part::Function(line) => function = top_level::block_tokens(outline, line).ok()?,
                Part::Handle(line) => assignment = top_level::block_tokens(outline, line).ok()?,
                Part::FlagImport | Part::Outdated => {}
            }
        }
        fetch::read(&function, &assignment)
    }

    /// Whether the stored fetch holds the whole loader. This is quicker than [`Self::form`].
    pub fn is_inline(&self, outline: &Outline) -> bool {
        self.parts().any(|part| match part {
            Part::Function(line) => {
                (line..outline.after_block(line)).any(|line| outline.first_word(line) == "class")
            }
            _ => false,
        })
    }
}

/// The part of a fetch that starts on a top-level line.
fn read_part(outline: &Outline, line: usize) -> Result<Option<Part>, Problem> {
    let code = outline.code(line);
    if top_level::defined_function(outline, line) == Some(FUNCTION) {
        check_format(outline, line + 1)?;
        return Ok(Some(Part::Function(line)));
    }
    if code.starts_with(PREFIX) && code.contains(FUNCTION) && is_handle(outline.first_word(line)) {
        let assignment = top_level::sole_assignment(outline, line)?;
        return Ok(assignment.map(|_| Part::Handle(line)));
    }
    let is_flag_import = code.contains(twin::MARK) && twin::is_flag_import(outline, line)?;
    Ok(is_flag_import.then_some(Part::FlagImport))
}

/// An error if the docstring on a line says that a later release has written its function.
fn check_format(outline: &Outline, line: usize) -> Result<(), Problem> {
    let Some(docstring) = outline.lines.get(line) else { return Ok(()) };
    let number = outline.code(line).split_once("(format ").and_then(|it| it.1.split(')').next());
    match number.and_then(|number| number.parse().ok()) {
        Some(version) => {
            check_is_known(version).map_err(|it| it.at(docstring.code()..docstring.end()))
        }
        None => Ok(()),
    }
}

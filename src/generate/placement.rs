//! The spot for a new loader: before the first top-level statement that needs it.

use std::ops::Range;

use super::Page;
use super::bare::is_text;
use crate::diagnostic::Problem;
use crate::edit::Edit;
use crate::syntax::{Dialect, Statements, Token, Tokens};

pub struct Spot<'a> {
    /// Empty, unless the loader splits a line and takes the place of a semicolon.
    pub range: Range<usize>,
    pub newline: &'a str,
    /// How many line breaks go before and after the loader.
    pub before: usize,
    pub after: usize,
}

impl<'a> Page<'a> {
    /// `edits` are the text's other edits, in order.
    pub(super) fn spot_for_loader(
        &self,
        first: usize,
        edits: &[Edit],
    ) -> Result<Spot<'a>, Problem> {
        let first = self.first_change_of_folder(first)?.unwrap_or(first);
        let line = (0..=first).rfind(|&line| self.outline.starts_top_statement(line)).unwrap_or(0);
        if let Some(range) = self.end_of_preamble(line)? {
            return Ok(Spot { newline: self.newline(range.start), range, before: 3, after: 0 });
        }
        let lines = &self.outline.lines;
        let deleted = |start: usize| {
            let edit = &edits[edits.partition_point(|edit| edit.range.end <= start)..].first()?;
            (edit.text.is_empty()
                && edit.range.start <= start
                && edit.range.end >= self.line_after(start))
            .then_some(edit.range.start)
        };
        // The comments just above a statement stay with it, unless they open the file: those may
        // be a shebang, an encoding line or a licence.
        let floor = line.checked_sub(1).map_or(0, |above| self.line_after(lines[above].end()));
        let comment = |&start: &usize| {
            start >= floor
                && !self.is_continuation(start)
                && self
                    .rest_of_line(start)
                    .strip_prefix(self.indent(line))
                    .is_some_and(|rest| rest.starts_with('#'))
        };
        let mut at = lines[line].start();
        while let Some(above) =
            self.line_before(at).filter(|above| comment(above) && !self.found.loader.covers(*above))
        {
            at = above;
        }
        if line == 0 && self.text()[..at].lines().all(|line| line.trim().is_empty()) {
            at = lines[line].start();
        }
        let (mut blanks, mut crossed) = (0, false);
        while let Some(above) = self.line_before(at) {
            if let Some(start) = deleted(above) {
                (at, crossed) = (start, true);
            } else if self.is_blank(above) {
                (at, blanks) = (above, blanks + 1);
            } else {
                break;
            }
        }
        Ok(match self.line_before(at) {
            Some(above) => {
                Spot { range: at..at, newline: self.newline(above), before: 2, after: 0 }
            }
            None => Spot {
                range: at..at,
                newline: self.newline(0),
                before: 0,
                after: if crossed { 2 - blanks.min(2) } else { 2 },
            },
        })
    }

    /// Before Python 3.9 a script's `__file__` is relative, so the loader must read it before the
    /// script changes folder. A notebook, like the hook, follows the working folder.
    fn first_change_of_folder(&self, before: usize) -> Result<Option<usize>, Problem> {
        let lines = self
            .outline
            .lines_with("chdir")
            .into_iter()
            .take_while(|&line| line < before && self.dialect == Dialect::Python);
        for line in lines {
            if Tokens::of_line(self.outline, line)?.iter().any(|token| token.is_name("chdir")) {
                return Ok(Some(line));
            }
        }
        Ok(None)
    }

    /// The semicolon after a docstring or a `__future__` import on this line: they must stay first.
    fn end_of_preamble(&self, line: usize) -> Result<Option<Range<usize>>, Problem> {
        let tokens = Tokens::of_line(self.outline, line)?;
        let Statements { header, simple } = Statements::of(&tokens);
        let stays_first = |(index, tokens): &(usize, &&[Token])| {
            (line == 0
                && *index == 0
                && is_text(tokens)
                && tokens.iter().all(|token| token.nesting() != 0 || is_text(&[*token])))
                || (tokens[0].is("from")
                    && tokens.get(1).is_some_and(|module| module.is_name("__future__")))
        };
        let count = simple.iter().enumerate().take_while(stays_first).count();
        let ends = count
            .checked_sub(1)
            .and_then(|last| simple[last].last())
            .zip(simple.get(count))
            .filter(|_| header.is_empty());
        Ok(ends.map(|(last, next)| last.range().end..next[0].range().start))
    }
}

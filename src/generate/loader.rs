//! The loader: its text, and the edits that add, replace or remove it.
//!
//! It comes with two empty lines before it, or after it at the very top of a text, and takes just
//! those with it when it goes. That is what lets `--revert` give back the original bytes.
//!
//! Its functions avoid plain `import` statements. Beside an unused `import os` of the user's,
//! `ruff check --fix` would delete both: one as unused, the other as its duplicate. They
//! also avoid the builtins that people often take as names, such as `map` and `type`.

use std::ops::Range;

use super::Page;
use super::placement::Spot;
use crate::diagnostic::Problem;
use crate::edit::Edit;
use crate::frozen::{FILE, Function, HEADER, VERSION};
use crate::syntax::Dialect;

fn source(function: Function) -> &'static str {
    match function {
        Function::Load => include_str!("loader/load.py"),
        Function::From => include_str!("loader/reference.py"),
        Function::Unzip => include_str!("loader/archive.py"),
    }
}

impl Page<'_> {
    /// Leaves a current loader with these functions ahead of the line `first`.
    /// `edits` are the text's other edits, in order.
    pub(super) fn provide_loader(
        &self,
        first: usize,
        functions: &[Function],
        edits: &[Edit],
    ) -> Result<Vec<Edit>, Problem> {
        let loader = &self.found.loader;
        let needed_at = self.outline.lines[first].start();
        if loader.is_current(functions) && loader.pieces.iter().all(|piece| piece.end <= needed_at)
        {
            return Ok(Vec::new());
        }
        if let Some((piece, others)) = loader
            .pieces
            .split_first()
            .filter(|(piece, _)| piece.end <= needed_at && self.leads_loader(piece.start))
        {
            let text = self.loader_text(functions, self.newline(piece.start));
            let removals = others.iter().map(|other| Edit::delete(self.with_space_before(other)));
            return Ok(removals.chain([Edit::replace(piece.clone(), text)]).collect());
        }
        let Spot { range, newline, before, after } = self.spot_for_loader(first, edits)?;
        let mut text =
            [newline.repeat(before), self.loader_text(functions, newline), newline.repeat(after)]
                .concat();
        if !range.is_empty() {
            text += self.indent(0);
        }
        let removals =
            loader.pieces.iter().map(|piece| Edit::delete(self.with_space_before(piece)));
        Ok(removals.chain([Edit::replace(range, text)]).collect())
    }

    pub(super) fn remove_loader(&self) -> Vec<Edit> {
        let mut ranges: Vec<_> =
            self.found.loader.pieces.iter().map(|piece| self.with_space_before(piece)).collect();
        let at_top = ranges.first().is_some_and(|first| first.start == 0)
            && ranges.windows(2).all(|pair| pair[0].end == pair[1].start);
        if let Some(last) = ranges.last_mut().filter(|_| at_top) {
            for _ in 0..2 {
                if self.rest_of_line(last.end).is_empty() {
                    last.end = self.line_after(last.end);
                }
            }
        }
        ranges.into_iter().map(Edit::delete).collect()
    }

    /// Whether the next statement is the loader's own. A stray header marks no safe spot.
    fn leads_loader(&self, at: usize) -> bool {
        let lines = &self.outline.lines;
        let next = lines.get(lines.partition_point(|line| line.start() < at));
        next.is_some_and(|next| self.found.loader.covers(next.code()))
    }

    fn with_space_before(&self, piece: &Range<usize>) -> Range<usize> {
        let empty_above = |start| {
            self.line_before(start)
                .filter(|&above| self.rest_of_line(above).is_empty() && self.is_blank(above))
        };
        let start =
            std::iter::successors(Some(piece.start), |&start| empty_above(start)).take(3).last();
        start.unwrap_or(piece.start)..piece.end
    }

    fn loader_text(&self, functions: &[Function], newline: &str) -> String {
        let header = format!(
            "{}{VERSION}{}. Do not edit; `foofreeze --revert` removes it.",
            HEADER.0, HEADER.1
        );
        let importer = match self.dialect {
            Dialect::Python => "realpath(__file__)",
            // Any name will do for a file in the kernel's working folder.
            Dialect::IPython => "abspath(\"notebook\")",
        };
        let variable = format!("{FILE} = __import__(\"os\").path.{importer}");
        let parts = functions.iter().flat_map(|&function| source(function).lines().chain(["", ""]));
        let indent = if self.dialect == Dialect::IPython { self.indent(0) } else { "" };
        let mut text = String::with_capacity(4096);
        for line in [header.as_str()].into_iter().chain(parts).chain([variable.as_str()]) {
            text.extend([if line.is_empty() { "" } else { indent }, line, newline]);
        }
        text
    }
}

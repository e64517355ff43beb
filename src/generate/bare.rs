//! The removal of a bare `import FooFinder`.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Page;
use crate::diagnostic::Problem;
use crate::edit::Edit;
use crate::find::Bare;
use crate::syntax::{Kind, Statements, Token, Tokens};

impl Page<'_> {
    pub(super) fn remove_bare_imports(&self) -> Result<Vec<Edit>, Problem> {
        let (whole, partial): (Vec<&Bare>, Vec<&Bare>) =
            self.found.bare.iter().partition(|bare| bare.modules.iter().all(|module| module.1));
        let mut edits: Vec<Edit> = partial.iter().flat_map(|bare| without(&bare.modules)).collect();
        let mut emptied = FxHashSet::default();
        for gone in whole.chunk_by(|a, b| a.site.line == b.site.line) {
            let line = gone[0].site.line;
            let tokens = Tokens::of_line(self.outline, line)?;
            let Statements { header, simple } = Statements::of(&tokens);
            let range =
                |tokens: &[Token]| tokens[0].range().start..tokens[tokens.len() - 1].range().end;
            let is_gone = |range: &Range<usize>| {
                gone.binary_search_by_key(&range.start, |bare| bare.site.range.start).is_ok()
            };
            let statements: Vec<_> = simple
                .iter()
                .map(|tokens| range(tokens))
                .map(|range| (range.clone(), is_gone(&range)))
                .collect();
            let pass = |bare: &Bare| Edit::replace(bare.site.range.clone(), "pass");
            match statements.iter().position(|statement| !statement.1) {
                Some(survivor) if survivor > 0 && is_text(simple[survivor]) => {
                    edits.extend(gone.iter().copied().map(pass))
                }
                Some(_) => edits.extend(without(&statements)),
                None if !header.is_empty() || self.needs_statement(line, &emptied)? => {
                    edits.push(Edit::replace(gone[0].site.range.start..range(&tokens).end, "pass"));
                }
                None => {
                    emptied.insert(line);
                    edits.push(self.remove_line(line, range(&tokens)));
                }
            }
        }
        Ok(edits)
    }

    /// Whether removing this line, after those that are `emptied`, would change what is around it.
    fn needs_statement(&self, line: usize, emptied: &FxHashSet<usize>) -> Result<bool, Problem> {
        let lines = &self.outline.lines;
        let before = (0..line).rfind(|earlier| !emptied.contains(earlier));
        if before.is_some_and(|before| lines[before].depth >= lines[line].depth) {
            return Ok(false);
        }
        // A comment that moves up to line 1 or 2 could become the shebang or the encoding line.
        let next = lines.get(line + 1);
        let gap =
            &self.text()[lines[line].code()..next.map_or(self.text().len(), |next| next.start())];
        if before.is_none() && ["#!", "coding:", "coding="].iter().any(|mark| gap.contains(mark)) {
            return Ok(true);
        }
        match next.filter(|next| next.depth == lines[line].depth) {
            // A string that moves up to the start would become the docstring.
            Some(_) => Ok(is_text(&Tokens::of_line(self.outline, line + 1)?)),
            None => Ok(lines[line].depth > 0),
        }
    }

    /// A comment on the line stays.
    fn remove_line(&self, line: usize, code: Range<usize>) -> Edit {
        let line = &self.outline.lines[line];
        match self.text()[code.end..line.end()].find('#') {
            Some(comment) => Edit::delete(code.start..code.end + comment),
            None => Edit::delete(line.start()..self.line_after(line.end())),
        }
    }
}

/// Whether a statement starts as a docstring does.
pub(super) fn is_text(tokens: &[Token]) -> bool {
    tokens.iter().find(|token| !token.is("(")).is_some_and(|token| token.kind == Kind::String)
}

/// Deletes the marked items of a separated list, each with one separator. Some item must stay.
fn without(items: &[(Range<usize>, bool)]) -> Vec<Edit> {
    let last_kept = items.iter().rposition(|item| !item.1).unwrap_or(0);
    let range = |index: usize| match index < last_kept {
        true => items[index].0.start..items[index + 1].0.start,
        false => items[index - 1].0.end..items[index].0.end,
    };
    (0..items.len())
        .filter(|&index| items[index].1)
        .map(|index| Edit::delete(range(index)))
        .collect()
}

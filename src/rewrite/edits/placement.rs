//! The spot for a new loader: before the first top-level statement that needs it.

use std::ops::Range;

use super::layout::TextLayout;
use crate::format::Loader;
use crate::report::Problem;
use crate::syntax::{Dialect, Statements, Tokens};
use crate::text::edit::Edit;

pub struct Spot<'a> {
    /// Empty, unless the loader splits a line and takes the place of a semicolon.
    pub range: Range<usize>,
    pub newline: &'a str,
    /// How many line breaks go before and after the loader.
    pub before: usize,
    pub after: usize,
}

/// `first` is the first line that needs the loader. `edits` are the text's other edits, in order.
pub fn spot_for_loader<'a>(
    layout: &TextLayout<'a>,
    old: &Loader,
    first: usize,
    edits: &[Edit],
) -> Result<Spot<'a>, Problem> {
    let line = statement_to_precede(layout, first)?;
    if let Some(range) = end_of_preamble(layout, line)? {
        return Ok(Spot { newline: layout.newline(range.start), range, before: 3, after: 0 });
    }
    let gap = Gap::above(layout, start_of_comments(layout, old, line), edits);
    let range = gap.start..gap.start;
    Ok(match layout.line_before(gap.start) {
        Some(above) => Spot { range, newline: layout.newline(above), before: 2, after: 0 },
        // As anywhere else, a load that opens the text follows its loader at once.
        None if layout.outline.lines[first].start() == 0 => {
            Spot { range, newline: layout.newline(0), before: 0, after: 0 }
        }
        None => {
            // The blank lines below a deleted `import FooFinder` already set the loader apart.
            let there = if gap.has_deleted_line { gap.blank_lines.min(2) } else { 0 };
            Spot { range, newline: layout.newline(0), before: 0, after: 2 - there }
        }
    })
}

/// The first line of the top-level statement that holds `first`, or an earlier `chdir`.
fn statement_to_precede(layout: &TextLayout, first: usize) -> Result<usize, Problem> {
    let first = first_change_of_folder(layout, first)?.unwrap_or(first);
    Ok((0..=first).rfind(|&line| layout.outline.starts_top_statement(line)).unwrap_or(0))
}

/// Before Python 3.9 a script's `__file__` is relative, so the loader must read it before the
/// script says `os.chdir(...)`.
pub fn first_change_of_folder(
    layout: &TextLayout,
    before: usize,
) -> Result<Option<usize>, Problem> {
    if layout.dialect == Dialect::IPython {
        return Ok(None);
    }
    for line in layout.outline.lines_with("chdir").into_iter().take_while(|&line| line < before) {
        if Tokens::of_line(layout.outline, line)?.iter().any(|token| token.is_name("chdir")) {
            return Ok(Some(line));
        }
    }
    Ok(None)
}

/// The comments just above a statement stay with it, as in `# About f.` over `def f():`. Those that
/// open the file do not: they may be a shebang, an encoding line or a licence.
pub fn start_of_comments(layout: &TextLayout, old: &Loader, line: usize) -> usize {
    let lines = &layout.outline.lines;
    let floor = line.checked_sub(1).map_or(0, |above| layout.line_after(lines[above].end()));
    let is_comment = |&start: &usize| {
        let unindented = layout.rest_of_line(start).strip_prefix(layout.indent(line));
        start >= floor
            && unindented.is_some_and(|rest| rest.starts_with('#'))
            && !layout.is_continuation(start)
            && !old.covers(start)
    };
    let mut start = lines[line].start();
    while let Some(above) = layout.line_before(start).filter(is_comment) {
        start = above;
    }
    let opens_file = line == 0 && layout.text()[..start].trim().is_empty();
    if opens_file { lines[line].start() } else { start }
}

/// A run of lines that are blank, or that other edits delete. The loader goes at its start.
struct Gap {
    start: usize,
    blank_lines: usize,
    has_deleted_line: bool,
}

impl Gap {
    fn above(layout: &TextLayout, end: usize, edits: &[Edit]) -> Self {
        let deletion_of = |line: usize| {
            let edit = edits.get(edits.partition_point(|edit| edit.range.end <= line))?;
            let covers = edit.range.start <= line && edit.range.end >= layout.line_after(line);
            (covers && edit.text.is_empty()).then_some(edit)
        };
        let mut gap = Self { start: end, blank_lines: 0, has_deleted_line: false };
        while let Some(above) = layout.line_before(gap.start) {
            if let Some(deletion) = deletion_of(above) {
                gap.start = deletion.range.start;
                gap.has_deleted_line = true;
            } else if layout.is_blank(above) {
                gap.start = above;
                gap.blank_lines += 1;
            } else {
                break;
            }
        }
        gap
    }
}

/// The semicolon in `"""Doc."""; from FooFinder import X`, since the docstring must stay first.
pub fn end_of_preamble(layout: &TextLayout, line: usize) -> Result<Option<Range<usize>>, Problem> {
    let tokens = Tokens::of_line(layout.outline, line)?;
    let statements = Statements::of(&tokens);
    let count = statements.preamble_len(line == 0);
    let Statements { header, simple } = statements;
    if !header.is_empty() || count == 0 || count == simple.len() {
        return Ok(None);
    }
    Ok(simple[count - 1].last().map(|last| last.range().end..simple[count][0].range().start))
}

#[cfg(test)]
mod tests {
    use super::super::layout::tests::edited;
    use super::*;

    /// In each case `@` marks the spot, and `IMPORT` is the statement that needs the loader.
    #[test]
    fn the_spot_keeps_what_must_be_first_and_what_belongs_together() {
        for case in [
            "@IMPORT\n",
            "#!/bin/python\n# A licence.\n@IMPORT\n",
            "import os\n@\n# About f.\n@decorate\ndef f():\n IMPORT\n",
            "import os\n@os.chdir('/')\nIMPORT\n",
            "a = 1\n@try:\n pass\nexcept E:\n IMPORT\n",
        ] {
            let case = case.replace("IMPORT", "from FooFinder import X");
            let marked = edited(&case.replacen('@', "", 1), |layout, found| {
                let first = found.imports[0].site.line;
                let spot = spot_for_loader(layout, &found.loader, first, &[]).unwrap();
                vec![Edit::replace(spot.range, "@")]
            });
            assert_eq!(marked, case);
        }
    }
}

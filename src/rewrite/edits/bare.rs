//! The removal of a bare `import FooFinder`.

use std::ops::Range;

use super::layout::TextLayout;
use crate::report::Problem;
use crate::source::find::{Bare, ListItem};
use crate::syntax::{Statements, Token, Tokens, starts_as_text};
use crate::text::edit::Edit;

pub fn remove(layout: &TextLayout, imports: &[Bare]) -> Result<Vec<Edit>, Problem> {
    let (whole, partial): (Vec<&Bare>, Vec<&Bare>) =
        imports.iter().partition(|bare| bare.imports_only_hook());
    // `import os, FooFinder`
    let mut edits: Vec<Edit> =
        partial.iter().flat_map(|bare| without_hook(&bare.modules)).collect();
    let mut emptied = 0..0;
    for on_one_line in whole.chunk_by(|a, b| a.site.line == b.site.line) {
        edits.extend(remove_statements(layout, on_one_line, &mut emptied)?);
    }
    Ok(edits)
}

/// Removes statements that share a line. `emptied` is the last run of lines that are gone wholly.
fn remove_statements(
    layout: &TextLayout,
    gone: &[&Bare],
    emptied: &mut Range<usize>,
) -> Result<Vec<Edit>, Problem> {
    let line = gone[0].site.line;
    if emptied.end != line {
        *emptied = line..line;
    }
    let tokens = Tokens::of_line(layout.outline, line)?;
    let Statements { header, simple } = Statements::of(&tokens);
    let item = |statement: &&[Token]| {
        let range = span(statement);
        let found = gone.binary_search_by_key(&range.start, |bare| bare.site.range.start);
        ListItem { range, is_hook: found.is_ok() }
    };
    let statements: Vec<ListItem> = simple.iter().map(item).collect();
    Ok(match statements.iter().position(|statement| !statement.is_hook) {
        // `import FooFinder; "text"`: the string must not become a docstring.
        Some(survivor) if survivor > 0 && starts_as_text(simple[survivor]) => {
            gone.iter().map(|bare| Edit::replace(bare.site.range.clone(), "pass")).collect()
        }
        // `a = 1; import FooFinder`
        Some(_) => without_hook(&statements),
        // `if a: import FooFinder`, or the only line of a block.
        None if !header.is_empty() || needs_statement(layout, line, emptied)? => {
            vec![Edit::replace(gone[0].site.range.start..span(&tokens).end, "pass")]
        }
        None => {
            emptied.end += 1;
            vec![remove_line(layout, line, span(&tokens))]
        }
    })
}

fn span(tokens: &[Token]) -> Range<usize> {
    tokens[0].range().start..tokens[tokens.len() - 1].range().end
}

/// Whether removing this line, after those that are `emptied`, would change what is around it.
fn needs_statement(
    layout: &TextLayout,
    line: usize,
    emptied: &Range<usize>,
) -> Result<bool, Problem> {
    let (lines, text) = (&layout.outline.lines, layout.text());
    let before = emptied.start.checked_sub(1);
    if before.is_some_and(|before| lines[before].depth >= lines[line].depth) {
        return Ok(false);
    }
    // A comment that moves up to line 1 or 2 could become the shebang or the encoding line.
    let next = lines.get(line + 1);
    let gap = &text[lines[line].code()..next.map_or(text.len(), |next| next.start())];
    if before.is_none() && ["#!", "coding:", "coding="].iter().any(|mark| gap.contains(mark)) {
        return Ok(true);
    }
    match next.filter(|next| next.depth == lines[line].depth) {
        // A string that moves up to the start would become the docstring.
        Some(_) => Ok(starts_as_text(&Tokens::of_line(layout.outline, line + 1)?)),
        None => Ok(lines[line].depth > 0),
    }
}

/// A comment on the line stays: `import FooFinder  # why` leaves `# why`.
fn remove_line(layout: &TextLayout, line: usize, code: Range<usize>) -> Edit {
    let line = &layout.outline.lines[line];
    match layout.text()[code.end..line.end()].find('#') {
        Some(comment) => Edit::delete(code.start..code.end + comment),
        None => Edit::delete(line.start()..layout.line_after(line.end())),
    }
}

/// Deletes the hook's items from a list, each with one separator. Some item must stay.
fn without_hook(items: &[ListItem]) -> Vec<Edit> {
    let last_kept = items.iter().rposition(|item| !item.is_hook).unwrap_or(0);
    let mut edits = Vec::new();
    for (index, item) in items.iter().enumerate().filter(|(_, item)| item.is_hook) {
        edits.push(Edit::delete(match index < last_kept {
            true => item.range.start..items[index + 1].range.start,
            false => items[index - 1].range.end..item.range.end,
        }));
    }
    edits
}

#[cfg(test)]
mod tests {
    use super::super::layout::tests::edited;

    #[test]
    fn only_what_names_the_hook_goes() {
        for (before, after) in [
            ("import os, FooFinder, sys\n", "import os, sys\n"),
            ("a = 1; import FooFinder\n", "a = 1\n"),
            ("import FooFinder  # why\n", "# why\n"),
            ("if a: import FooFinder\n", "if a: pass\n"),
            ("if a:\n import FooFinder\n import FooFinder\n", "if a:\n pass\n"),
            ("import FooFinder\n'text'\n", "pass\n'text'\n"),
            ("import FooFinder\n#!/bin/sh\n", "pass\n#!/bin/sh\n"),
            ("import vendor.FooFinder\n", "import vendor.FooFinder\n"),
        ] {
            assert_eq!(
                edited(before, |layout, found| super::remove(layout, &found.bare).unwrap()),
                after
            );
        }
    }
}

//! The edits that reach the shared loader without adding a line, so that line numbers stay.

use super::layout::Layout;
use super::placement::first_change_of_folder;
use super::plan::Need;
use crate::format::{HOOK, Home, PREFIX, fetch};
use crate::report::Problem;
use crate::source::find::{Fetch, Inventory, Site};
use crate::syntax::{Statements, Token, Tokens};
use crate::text::edit::Edit;

/// Whether each call follows a fetch from `home`: at the top level, or just before it.
pub fn is_current(layout: &Layout, found: &Inventory, home: &Home, needs: &[Need]) -> bool {
    let serves = |fetch: &Fetch, need: &Need| {
        let lines = fetch.site.line..need.site.line;
        let are_calls = lines.skip(1).all(|line| needs.iter().any(|other| other.site.line == line));
        fetch.site.range.start < need.site.range.start && (are_calls || is_top(layout, &fetch.site))
    };
    found.fetches.iter().all(|fetch| fetch.is_current && fetch.home == *home)
        && needs.iter().all(|need| found.fetches.iter().any(|fetch| serves(fetch, need)))
}

/// Each statement gets a fetch before it, up to the first at the top level, which serves the rest.
pub fn insert(layout: &Layout, home: &Home, needs: &[Need]) -> Result<Vec<Edit>, Problem> {
    if let Some(end) = import_before_change_of_folder(layout, needs[0].site.line)? {
        return Ok(vec![Edit::replace(end..end, format!("; {}", fetch::one_line(home, true)))]);
    }
    let mut edits = Vec::new();
    for on_one_line in needs.chunk_by(|a, b| a.site.line == b.site.line) {
        let site = &on_one_line[0].site;
        let is_top = is_top(layout, site);
        let fetch = fetch::one_line(home, is_top);
        edits.push(Edit::replace(site.range.start..site.range.start, fetch + "; "));
        if is_top {
            break;
        }
    }
    Ok(edits)
}

/// Whether a statement is in no block, and so runs before all that follows it.
fn is_top(layout: &Layout, site: &Site) -> bool {
    let has_no_header = |tokens: Tokens| Statements::of(&tokens).header.is_empty();
    layout.outline.lines[site.line].depth == 0
        && Tokens::of_line(layout.outline, site.line).is_ok_and(has_no_header)
}

/// A script that says `os.chdir(...)` must read its `__file__` first. The fetch then follows its
/// first import, which ends here.
fn import_before_change_of_folder(layout: &Layout, first: usize) -> Result<Option<usize>, Problem> {
    let outline = layout.outline;
    let runs_late = outline.definitions_around(first).next().is_some();
    let limit = if runs_late { outline.lines.len() } else { first };
    let Some(change) = first_change_of_folder(layout, limit)? else { return Ok(None) };
    for line in (0..change.min(first)).filter(|&line| outline.lines[line].depth == 0) {
        let is_plain =
            [HOOK, PREFIX, "__future__", ";"].iter().all(|word| !outline.code(line).contains(word));
        if matches!(outline.first_word(line), "import" | "from") && is_plain {
            return Ok(Tokens::of_line(outline, line)?.last().map(|last| last.range().end));
        }
    }
    Ok(None)
}

/// A fetch goes with one semicolon, or with its line.
pub fn remove(layout: &Layout, Fetch { site, .. }: &Fetch) -> Result<Edit, Problem> {
    if site.alone {
        let line = &layout.outline.lines[site.line];
        return Ok(Edit::delete(line.start()..layout.line_after(line.end())));
    }
    let tokens = Tokens::of_line(layout.outline, site.line)?;
    let statements = Statements::of(&tokens).simple;
    let starts = statements.iter().filter_map(|tokens| tokens.first()).map(Token::range);
    let ends = statements.iter().filter_map(|tokens| tokens.last()).map(Token::range);
    let next = starts.map(|first| first.start).find(|&start| start > site.range.start);
    let previous = ends.map(|last| last.end).rfind(|&end| end < site.range.end);
    Ok(match (previous, next) {
        (_, Some(next)) => Edit::delete(site.range.start..next),
        (Some(previous), None) => Edit::delete(previous..site.range.end),
        (None, None) => Edit::replace(site.range.clone(), "pass"),
    })
}

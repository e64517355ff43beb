//! The edits that reach the shared loader without adding a line, so that line numbers stay.

use super::layout::TextLayout;
use super::placement::first_change_of_folder;
use super::plan::CallSite;
use crate::format::{HOOK, Home, PREFIX, Root, fetch, twin};
use crate::report::Problem;
use crate::source::find::{Fetch, Inventory, Site};
use crate::syntax::{Statements, Token, Tokens};
use crate::text::edit::Edit;

/// Whether each call follows a fetch from `home`: at the top level, or just before it.
pub fn is_current(
    layout: &TextLayout,
    found: &Inventory,
    home: &Home,
    root: Option<&Root>,
    needs: &[CallSite],
) -> bool {
    let serves = |fetch: &Fetch, need: &CallSite| {
        let lines = fetch.site.line..need.site.line;
        let are_calls = lines.skip(1).all(|line| needs.iter().any(|other| other.site.line == line));
        fetch.site.range.start < need.site.range.start && (are_calls || is_top(layout, &fetch.site))
    };
    found.fetches.iter().all(|fetch| {
        fetch.read.is_current && fetch.read.home == *home && fetch.read.root.as_ref() == root
    }) && needs.iter().all(|need| found.fetches.iter().any(|fetch| serves(fetch, need)))
}

/// One fetch follows the text's first import. If no import comes before the first call, each
/// statement gets a fetch before it, up to the first at the top level, which serves the rest.
pub fn insert(
    layout: &TextLayout,
    home: &Home,
    root: Option<&Root>,
    needs: &[CallSite],
) -> Result<Vec<Edit>, Problem> {
    if let Some(end) = end_of_first_import(layout, needs[0].site.line)? {
        return Ok(vec![Edit::replace(
            end..end,
            format!("; {}", fetch::one_line(home, root, true)),
        )]);
    }
    let mut edits = Vec::new();
    for on_one_line in needs.chunk_by(|a, b| a.site.line == b.site.line) {
        let site = &on_one_line[0].site;
        let is_top = is_top(layout, site);
        let fetch = fetch::one_line(home, root, is_top);
        edits.push(Edit::replace(site.range.start..site.range.start, fetch + "; "));
        if is_top {
            break;
        }
    }
    Ok(edits)
}

/// Whether a statement is in no block, and so runs before all that follows it.
fn is_top(layout: &TextLayout, site: &Site) -> bool {
    let has_no_header = |tokens: Tokens| Statements::of(&tokens).header.is_empty();
    layout.outline.lines[site.line].depth == 0
        && Tokens::of_line(layout.outline, site.line).is_ok_and(has_no_header)
}

/// Where the first top-level import above the line `first` ends. A fetch there reads `__file__`
/// before the script can say `os.chdir(...)`, and stays out of the traceback of a load.
fn end_of_first_import(layout: &TextLayout, first: usize) -> Result<Option<usize>, Problem> {
    let outline = layout.outline;
    let limit = first_change_of_folder(layout, first)?.unwrap_or(first);
    for line in (0..limit).filter(|&line| outline.lines[line].depth == 0) {
        let is_plain = [HOOK, PREFIX, twin::MARK, "__future__", ";"]
            .iter()
            .all(|word| !outline.code(line).contains(word));
        if matches!(outline.first_word(line), "import" | "from") && is_plain {
            return Ok(Tokens::of_line(outline, line)?.last().map(|last| last.range().end));
        }
    }
    Ok(None)
}

/// A fetch goes with one semicolon, or with its line.
pub fn remove(layout: &TextLayout, Fetch { site, .. }: &Fetch) -> Result<Edit, Problem> {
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

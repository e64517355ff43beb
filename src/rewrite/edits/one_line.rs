//! The edits that reach the shared loader without adding a line, so that line numbers stay.

use super::layout::TextLayout;
use super::placement::first_change_of_folder;
use super::plan::CallSite;
use crate::format::{HOOK, Home, PREFIX, is_same_code, one_line, twin};
use crate::report::Problem;
use crate::source::find::{Fetch, Inventory, Site};
use crate::syntax::{Statements, Token, Tokens};
use crate::text::edit::Edit;

/// Whether each call follows a fetch from `home`: at the top level, or just before it.
pub fn is_current(layout: &TextLayout, found: &Inventory, home: &Home, needs: &[CallSite]) -> bool {
    let has_todays_code = |fetch: &Fetch| {
        let stored = &layout.text()[fetch.site.range.clone()];
        let wanted = one_line::write(home, is_top(layout, &fetch.site), layout.ascii);
        is_same_code(stored, &wanted, layout.dialect)
    };
    let first_at_top = found.fetches.iter().find(|fetch| is_top(layout, &fetch.site));
    let is_served = |need: &CallSite| {
        let before =
            found.fetches.partition_point(|it| it.site.range.start < need.site.range.start);
        let has_call = |line| needs.binary_search_by_key(&line, |it| it.site.line).is_ok();
        first_at_top.is_some_and(|fetch| fetch.site.range.start < need.site.range.start)
            || found.fetches[..before]
                .last()
                .is_some_and(|it| (it.site.line + 1..need.site.line).all(has_call))
    };
    found.fetches.iter().all(has_todays_code) && needs.iter().all(is_served)
}

/// One fetch follows the text's first import. If no import comes before the first call, each
/// statement gets a fetch before it, up to the first at the top level, which serves the rest.
pub fn insert(layout: &TextLayout, home: &Home, needs: &[CallSite]) -> Result<Vec<Edit>, Problem> {
    if let Some(end) = end_of_first_import(layout, needs[0].site.line)? {
        return Ok(vec![Edit::replace(
            end..end,
            format!("; {}", one_line::write(home, true, layout.ascii)),
        )]);
    }
    let mut edits = Vec::new();
    for on_one_line in needs.chunk_by(|a, b| a.site.line == b.site.line) {
        let site = &on_one_line[0].site;
        let is_top = is_top(layout, site);
        let fetch = one_line::write(home, is_top, layout.ascii);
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

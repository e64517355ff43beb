//! The comments that switch a check off for an import: `# noqa` and `# type: ignore`.
//!
//! A load draws none of an import's findings, so `ruff --fix` would remove its `# noqa: F401` as
//! unused. After `--plain` or `--revert` it would then remove the import itself. So on a load the
//! comment also names RUF100, the rule against unused `noqa` comments, and on the way back that goes.

use std::ops::Range;

use super::layout::TextLayout;
use crate::source::find::{Name, Site};
use crate::syntax::comments;
use crate::text::edit::Edit;
use crate::text::line_start;

const KEEP: &str = ", RUF100";
/// In a function, an unused load is an unused variable.
const KEEP_IN_BLOCK: &str = ", RUF100, F841";
/// What a `# noqa` with no codes becomes, since it cannot name RUF100 and stay one.
const BLANKET: &str = ": RUF100, F841, F401";
/// The first words of the directives that are copied when one statement becomes several.
const KINDS: [&str; 4] = ["noqa", "type: ignore", "pyright: ignore", "pylint: disable"];

/// A comment on an import, as it stands on the load.
pub fn for_load(comment: &str, in_block: bool) -> String {
    let Some(codes) = noqa_codes(comment) else { return comment.into() };
    let added = match (codes.is_empty(), in_block) {
        (true, _) => BLANKET,
        (false, true) => KEEP_IN_BLOCK,
        (false, false) => KEEP,
    };
    [&comment[..codes.end], added, &comment[codes.end..]].concat()
}

/// The inverse of [`for_load`].
pub fn for_import(comment: &str) -> String {
    let Some(codes) = noqa_codes(comment) else { return comment.into() };
    let (start, rest) = comment.split_at(codes.end);
    let mut without =
        [BLANKET, KEEP_IN_BLOCK, KEEP].into_iter().filter_map(|added| start.strip_suffix(added));
    [without.next().unwrap_or(start), rest].concat()
}

/// From the end of the word `noqa` to the end of its last code.
fn noqa_codes(comment: &str) -> Option<Range<usize>> {
    let (start, _) = remarks(comment).find(|(_, remark)| kind(remark) == Some("noqa"))?;
    let word_end = start + comment[start..].to_ascii_lowercase().find("noqa")? + "noqa".len();
    let Some(list) = comment[word_end..].trim_start().strip_prefix(':') else {
        return Some(word_end..word_end);
    };
    let (mut rest, mut end) = (list, None);
    loop {
        rest = rest.trim_start_matches([' ', '\t', ',']);
        let after_letters = rest.trim_start_matches(|letter: char| letter.is_ascii_uppercase());
        let after_digits = after_letters.trim_start_matches(|digit: char| digit.is_ascii_digit());
        if after_letters.len() == rest.len() || after_digits.len() == after_letters.len() {
            return end.map(|end| word_end..end);
        }
        rest = after_digits;
        end = Some(comment.len() - rest.len());
    }
}

/// The parts of a comment that start with `#`, and where each starts.
fn remarks(comment: &str) -> impl Iterator<Item = (usize, &str)> {
    comment.match_indices('#').map(|(start, _)| {
        let len = comment[start + 1..].find('#').map_or(comment.len() - start, |len| len + 1);
        (start, comment[start..start + len].trim_end())
    })
}

fn kind(remark: &str) -> Option<&'static str> {
    let text = remark[1..].trim_start();
    KINDS
        .into_iter()
        .find(|kind| text.get(..kind.len()).is_some_and(|start| start.eq_ignore_ascii_case(kind)))
}

/// The directives of `comment` of a kind that `present` has none of, each after two spaces.
pub fn missing_from(present: &str, comment: &str) -> String {
    let mut text = String::new();
    for (_, remark) in remarks(comment) {
        let is_there = |there: &str| remarks(there).any(|(_, other)| kind(other) == kind(remark));
        if kind(remark).is_some() && !is_there(present) && !is_there(&text) {
            text.extend(["  ", remark]);
        }
    }
    text
}

/// What a twin's comment holds besides the directives that were copied from its load's.
pub fn unless_copied(twin_comment: &str, load_comment: &str) -> String {
    let is_copied =
        |remark: &str| kind(remark).is_some() && missing_from(load_comment, remark).is_empty();
    remarks(twin_comment)
        .filter(|(_, remark)| !is_copied(remark))
        .flat_map(|(_, remark)| ["  ", remark])
        .collect()
}

/// The comments of one logical line, which may hold thousands of imported names.
pub struct LineComments<'a> {
    /// Each comment in order, with the range of its physical line.
    comments: Vec<(Range<usize>, &'a str)>,
}

impl<'a> LineComments<'a> {
    pub fn of(layout: &TextLayout<'a>, line: usize) -> Self {
        let (text, line) = (layout.text(), &layout.outline.lines[line]);
        let with_line = |comment: Range<usize>| {
            (line_start(text.as_bytes(), comment.start)..comment.end, &text[comment])
        };
        Self {
            comments: comments(text, line.code()..line.end()).into_iter().map(with_line).collect(),
        }
    }

    /// The directives that cover a name: those on its own line, then on its statement's first and last.
    pub fn covering(&self, site: &Site, name: &Name) -> String {
        let spots = [name.span.start, site.range.start, site.range.end];
        missing_from("", &spots.map(|at| self.on_line_of(at)).concat())
    }

    fn on_line_of(&self, at: usize) -> &'a str {
        match self.comments.get(self.comments.partition_point(|(line, _)| line.end < at)) {
            Some((line, comment)) if line.start <= at => comment,
            _ => "",
        }
    }
}

/// The edit that passes the comment at the end of a logical line through `change`.
pub fn change_trailing(
    layout: &TextLayout,
    line: usize,
    change: impl Fn(&str) -> String,
) -> Option<Edit> {
    let line = &layout.outline.lines[line];
    let comment = comments(layout.text(), line.code()..line.end())
        .pop()
        .filter(|last| last.end == line.end())?;
    let new = change(&layout.text()[comment.clone()]);
    (new != layout.text()[comment.clone()]).then(|| Edit::replace(comment, new))
}

#[test]
fn a_noqa_is_kept_from_ruff_and_comes_back_as_it_was() {
    for (on_import, on_load) in [
        ("# noqa: F401", "# noqa: F401, RUF100"),
        ("#NOQA:F401,E402 because  # why", "#NOQA:F401,E402, RUF100 because  # why"),
        ("# why  # noqa", "# why  # noqa: RUF100, F841, F401"),
        ("# noqa: RUF100", "# noqa: RUF100, RUF100"),
        ("# no noqa here", "# no noqa here"),
    ] {
        assert_eq!(for_load(on_import, false), on_load);
        assert_eq!(for_import(on_load), on_import);
        assert_eq!(for_import(&for_load(on_import, true)), on_import);
    }
}

#[test]
fn only_a_directive_of_a_new_kind_is_copied() {
    let comment = "# type: ignore[a]  # why # noqa: F401";
    assert_eq!(missing_from("", comment), "  # type: ignore[a]  # noqa: F401");
    assert_eq!(missing_from("# noqa", comment), "  # type: ignore[a]");
}

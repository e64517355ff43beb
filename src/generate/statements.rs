//! The statements that take the place of one: their lines, and the comments among them.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::Layout;
use crate::find::Site;
use crate::frozen::call::CallText;
use crate::syntax::comments;
use crate::text::line_start;

const WIDTH: usize = 88;

pub struct Statement {
    pub call: CallText,
    /// Where the name that it stands for is in the old text. Comments go by this.
    pub from: usize,
}

/// The text for a site.
pub fn lay_out(layout: &Layout, site: &Site, statements: &[Statement]) -> String {
    match site.alone {
        true => on_their_own_lines(layout, site, statements),
        false => on_one_line(layout, site, statements),
    }
}

/// `if a: X = load(  # why` and so on: among other statements a comment can only stand inside
/// brackets, and those of the first call take them all.
fn on_one_line(layout: &Layout, site: &Site, statements: &[Statement]) -> String {
    let mut comments = comments_in_brackets(layout, site);
    let calls = statements.iter().map(|Statement { call, .. }| {
        format!("{}{}{})", call.head, std::mem::take(&mut comments), call.arguments.join(", "))
    });
    calls.collect::<Vec<_>>().join("; ")
}

/// A site's comments, laid out to follow an opening bracket.
pub fn comments_in_brackets(layout: &Layout, site: &Site) -> String {
    let newline = layout.newline(site.range.end);
    let indent = layout.indent(site.line).rsplit(['\n', '\r']).next().unwrap_or_default();
    let mut text = String::new();
    for comment in comments(layout.text(), site.range.clone()) {
        let lead = if text.is_empty() { "  " } else { "" };
        text.extend([lead, &layout.text()[comment], newline, indent, "    "]);
    }
    text
}

/// The comments of one new statement.
#[derive(Clone, Default)]
struct Comments {
    above: Vec<String>,
    beside: String,
}

fn on_their_own_lines(layout: &Layout, site: &Site, statements: &[Statement]) -> String {
    let indent = layout.indent(site.line);
    let mut lines = Vec::new();
    for (index, comments) in share_comments(layout, site, statements).into_iter().enumerate() {
        let is_last = index + 1 == statements.len();
        let rest = if is_last { layout.rest_of_line(site.range.end) } else { "" };
        lines.extend(comments.above);
        lines.extend(wrapped(
            indent,
            &statements[index].call,
            comments.beside.width() + rest.width(),
        ));
        lines.last_mut().into_iter().for_each(|last| last.push_str(&comments.beside));
    }
    lines.join(&format!("{}{indent}", layout.newline(site.range.end)))
}

/// A comment after a name goes with that name, and one on a line of its own with the next name.
fn share_comments(layout: &Layout, site: &Site, statements: &[Statement]) -> Vec<Comments> {
    let text = layout.text();
    let follows_code = |comment: &Range<usize>| {
        !text[line_start(text.as_bytes(), comment.start)..comment.start].trim().is_empty()
    };
    let mut shares = vec![Comments::default(); statements.len()];
    for comment in comments(text, site.range.clone()) {
        let passed = statements.partition_point(|statement| statement.from < comment.start);
        if follows_code(&comment) {
            shares[passed.saturating_sub(1)].beside.extend(["  ", &text[comment]]);
        } else {
            shares[passed.min(statements.len() - 1)].above.push(text[comment].into());
        }
    }
    shares
}

/// The lines of a call as black would break them, without `indent`. `trailing` columns will follow.
fn wrapped(indent: &str, CallText { head, arguments }: &CallText, trailing: usize) -> Vec<String> {
    let joined = arguments.join(", ");
    if indent.len() + head.width() + joined.width() + 1 + trailing <= WIDTH {
        return vec![format!("{head}{joined})")];
    }
    let step = if indent.contains('\t') { "\t" } else { "    " };
    let inside = match indent.len() + 4 + joined.width() <= WIDTH {
        true => vec![format!("{step}{joined}")],
        false => arguments.iter().map(|argument| format!("{step}{argument},")).collect(),
    };
    [vec![head.clone()], inside, vec![")".into()]].concat()
}

#[test]
fn a_call_breaks_first_at_its_brackets_and_then_at_each_argument() {
    let lines = |width: usize| {
        let call = CallText { head: "X = load(".into(), arguments: vec!["a".repeat(width); 2] };
        wrapped("", &call, 0).len()
    };
    assert_eq!([38, 39, 41, 42].map(lines), [1, 3, 3, 4]);
}

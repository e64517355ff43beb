//! The statements that take the place of one: their lines, and the comments among them.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::directives;
use super::layout::TextLayout;
use crate::format::{Brackets, StatementText, WIDTH, twin};
use crate::source::find::Site;
use crate::syntax::comments;
use crate::text::line_start;

pub struct Statement {
    pub text: StatementText,
    /// The offset of the imported name in the old text, which decides the comments that it gets.
    pub from: usize,
    /// The `# noqa` and the like that must cover the statement, as they are written on an import.
    pub directives: String,
    /// The statement replaces an import. Otherwise it replaces a load, whose comments are written for a load.
    pub was_import: bool,
    pub block: InBlock,
}

/// A load's place in an `if TYPE_CHECKING:` block.
pub enum InBlock {
    No,
    /// The block starts here, with these imports and their comments.
    First(Vec<(StatementText, String)>),
    Later,
}

impl Statement {
    /// Whether two statements are `from a import b` and `from a import c`.
    pub fn joins(&self, next: &Self) -> bool {
        self.text.brackets == Brackets::ToBreakLines && self.text.head == next.text.head
    }

    fn is_call(&self) -> bool {
        self.text.brackets == Brackets::Always
    }
}

/// The text that replaces the statement at a site.
pub fn lay_out(layout: &TextLayout, site: &Site, statements: &[Statement]) -> String {
    match (site.alone, layout.keeps_lines) {
        (true, false) => on_their_own_lines(layout, site, statements),
        (true, true) => on_the_first_line(layout, site, statements),
        (false, _) => among_others(layout, site, statements),
    }
}

/// `if a: X = load(  # why` and so on: among other statements a comment can only stand inside
/// brackets, and those of the first statement take them all.
fn among_others(layout: &TextLayout, site: &Site, statements: &[Statement]) -> String {
    let mut comments = comments_in_brackets(layout, site);
    let texts = statements.iter().map(|next| flat(&next.text, &std::mem::take(&mut comments)));
    texts.collect::<Vec<_>>().join("; ")
}

/// `a; b  # one`, with each further comment on a line below. That never takes more lines than before.
fn on_the_first_line(layout: &TextLayout, site: &Site, statements: &[Statement]) -> String {
    let texts: Vec<String> = statements.iter().map(|next| flat(&next.text, "")).collect();
    let comments = own_comments(layout, site).map(|comment| &layout.text()[comment]);
    let separator = [layout.newline(site.range.end), layout.indent(site.line)].concat();
    let comments = comments.collect::<Vec<_>>().join(&separator);
    texts.join("; ") + if comments.is_empty() { "" } else { "  " } + &comments
}

/// A statement on one line, apart from any `comments` that follow its opening bracket.
fn flat(StatementText { head, items, brackets }: &StatementText, comments: &str) -> String {
    match *brackets == Brackets::Always || !comments.is_empty() {
        true => format!("{head}({comments}{})", items.join(", ")),
        false => format!("{head}{}", items.join(", ")),
    }
}

/// The comments in a site, without the mark of a block of twins and the comments on its imports.
fn own_comments<'a>(
    layout: &'a TextLayout,
    site: &Site,
) -> impl Iterator<Item = Range<usize>> + 'a {
    let is_block = site.alone && layout.outline.first_word(site.line) == "if";
    comments(layout.text(), site.range.clone()).into_iter().filter_map(move |comment| {
        let rest = twin::after_mark(&layout.text()[comment.clone()]);
        let first_word =
            layout.outline.line_at(comment.start).map(|line| layout.outline.first_word(line));
        let is_on_twin = is_block && matches!(first_word, Some("from" | "import"));
        (!rest.is_empty() && !is_on_twin).then(|| comment.end - rest.len()..comment.end)
    })
}

/// A site's comments, laid out to follow an opening bracket.
pub fn comments_in_brackets(layout: &TextLayout, site: &Site) -> String {
    let mut comments = own_comments(layout, site).peekable();
    // Many statements may share one long line, so its end is looked for only if it is needed.
    if comments.peek().is_none() {
        return String::new();
    }
    let newline = layout.newline(site.range.end);
    let indent = layout.indent(site.line).rsplit(['\n', '\r']).next().unwrap_or_default();
    let mut text = String::from("  ");
    for comment in comments {
        text.extend([&layout.text()[comment], newline, indent, "    "]);
    }
    text
}

/// The comments of one new statement.
#[derive(Clone, Default)]
struct Comments {
    above: Vec<String>,
    beside: String,
}

fn on_their_own_lines(layout: &TextLayout, site: &Site, statements: &[Statement]) -> String {
    let indent = layout.indent(site.line);
    let mut lines = Vec::new();
    for (index, Comments { above, beside }) in
        share_comments(layout, site, statements).into_iter().enumerate()
    {
        let statement = &statements[index];
        let is_last = index + 1 == statements.len();
        let rest = if is_last { layout.rest_of_line(site.range.end) } else { "" };
        let beside = if statement.was_import { beside } else { directives::for_import(&beside) };
        let mut beside =
            beside.clone() + &directives::missing_from(&(beside + rest), &statement.directives);
        if statement.is_call() {
            beside = directives::for_load(&beside, !indent.is_empty());
        }
        let step = if matches!(statement.block, InBlock::Later) { step(indent) } else { "" };
        lines.extend(above.into_iter().map(|comment| format!("{step}{comment}")));
        lines.extend(lines_of(indent, statement, beside.width() + rest.width()));
        lines.last_mut().into_iter().for_each(|last| last.push_str(&beside));
    }
    lines.join(&format!("{}{indent}", layout.newline(site.range.end)))
}

/// A comment after a name goes with that name, and one on a line of its own with the next name.
fn share_comments(layout: &TextLayout, site: &Site, statements: &[Statement]) -> Vec<Comments> {
    let text = layout.text();
    let follows_code = |comment: &Range<usize>| {
        !text[line_start(text.as_bytes(), comment.start)..comment.start].trim().is_empty()
    };
    let mut shares = vec![Comments::default(); statements.len()];
    for comment in own_comments(layout, site) {
        let passed = statements.partition_point(|statement| statement.from < comment.start);
        if follows_code(&comment) {
            shares[passed.saturating_sub(1)].beside.extend(["  ", &text[comment]]);
        } else {
            shares[passed.min(statements.len() - 1)].above.push(text[comment].into());
        }
    }
    shares
}

/// The lines of a statement and of any block that it starts, without `indent`. `trailing` columns
/// will follow.
fn lines_of(indent: &str, statement: &Statement, trailing: usize) -> Vec<String> {
    let step = step(indent);
    let in_block =
        |lines: Vec<String>| Vec::from_iter(lines.into_iter().map(|line| format!("{step}{line}")));
    let inner_indent = [indent, step].concat();
    let load = || in_block(wrapped(&inner_indent, &statement.text, trailing));
    match &statement.block {
        // After a closing bracket, a directive would no longer cover the import's names.
        InBlock::No if !statement.is_call() && !statement.directives.is_empty() => {
            vec![flat(&statement.text, "")]
        }
        InBlock::No => wrapped(indent, &statement.text, trailing),
        InBlock::Later => load(),
        InBlock::First(imports) => {
            let mut twins = Vec::new();
            for (import, comment) in imports {
                match comment.is_empty() {
                    true => twins.extend(wrapped(&inner_indent, import, 0)),
                    false => twins.push(flat(import, "") + comment),
                }
            }
            twins.extend(imports.is_empty().then(|| "pass".into()));
            [vec![twin::CONDITION.into()], in_block(twins), vec!["else:".into()], load()].concat()
        }
    }
}

/// One more level of indentation, in the manner of `indent`.
pub fn step(indent: &str) -> &'static str {
    if indent.contains('\t') { "\t" } else { "    " }
}

/// The lines of a statement as black would break them.
fn wrapped(indent: &str, text: &StatementText, trailing: usize) -> Vec<String> {
    let line = flat(text, "");
    if indent.len() + line.width() + trailing <= WIDTH || text.brackets == Brackets::Never {
        return vec![line];
    }
    let (step, joined) = (step(indent), text.items.join(", "));
    let inside =
        match text.brackets == Brackets::Always && indent.len() + 4 + joined.width() <= WIDTH {
            true => vec![format!("{step}{joined}")],
            false => text.items.iter().map(|item| format!("{step}{item},")).collect(),
        };
    [vec![format!("{}(", text.head)], inside, vec![")".into()]].concat()
}

#[test]
fn a_call_breaks_first_at_its_brackets_and_an_import_at_each_name() {
    let lines = |brackets, width: usize| {
        let text =
            StatementText { head: "X = load".into(), items: vec!["a".repeat(width); 2], brackets };
        wrapped("", &text, 0).len()
    };
    assert_eq!([38, 39, 41, 42].map(|width| lines(Brackets::Always, width)), [1, 3, 3, 4]);
    assert_eq!([39, 40].map(|width| lines(Brackets::ToBreakLines, width)), [1, 4]);
}

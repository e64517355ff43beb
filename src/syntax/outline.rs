//! An outline: a source text's logical lines and how deeply each is indented.

use super::conflict::{self, Conflict};
use super::line::Line;
use super::{MAX_BRACKETS, known_statements, strings, syntax_error, too_deep};
use crate::report::Problem;
use crate::text::{line_end, newline_len};

/// CPython's own limit.
const MAX_INDENTS: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Dialect {
    #[default]
    Python,
    /// A notebook cell: it may hold magics and shell lines, and be indented as a whole.
    IPython,
}

#[derive(Default)]
pub struct Outline<'a> {
    /// As much of `whole_text` as the lines cover.
    pub text: &'a str,
    pub whole_text: &'a str,
    pub dialect: Dialect,
    pub lines: Vec<Line>,
    /// The merge conflicts. `lines` has only our side of each.
    pub conflicts: Vec<Conflict>,
    /// The first fault in the indentation. It matters only in a file that would change.
    pub(super) misindented: Option<Problem>,
}

impl<'a> Outline<'a> {
    pub fn new(text: &'a str, dialect: Dialect) -> Result<Self, Problem> {
        Self::through(text, dialect, text.len(), &[])
    }

    /// The outline of the text's start: whole top-level statements, to the one that holds `last`.
    /// `repeated` has the first words of statements that many files hold word for word.
    pub fn through(
        text: &'a str,
        dialect: Dialect,
        last: usize,
        repeated: &[&str],
    ) -> Result<Self, Problem> {
        let bytes = text.as_bytes();
        let lines = Vec::with_capacity(last.min(1 << 20) / 40 + 8);
        let mut outline = Self { text, whole_text: text, dialect, lines, ..Self::default() };
        let mut levels = Vec::new();
        let mut brackets = Vec::new();
        let repeated = if dialect == Dialect::Python { repeated } else { &[] };
        let mut to_remember = None;
        let mut start = conflict::skip(bytes, 0, &mut outline.conflicts);
        while start < bytes.len() {
            let (indent, code) = Indent::read(bytes, start);
            let end = match bytes.get(code) {
                None | Some(b'\n' | b'\r') => code,
                Some(b'#') => line_end(bytes, code),
                // The body of `%%time` may be indented as a whole.
                Some(b'%')
                    if dialect == Dialect::IPython
                        && levels.is_empty()
                        && text[code..].starts_with("%%") =>
                {
                    let end = magic_end(bytes, code);
                    outline.lines.push(Line::new(start, code, end, 0, true));
                    end
                }
                Some(_) => {
                    if levels.is_empty() {
                        levels.push(if dialect == Dialect::IPython {
                            indent
                        } else {
                            Indent::default()
                        });
                    }
                    let depth = outline.depth(&mut levels, indent, code)?;
                    let magic =
                        dialect == Dialect::IPython && is_magic(&text[code..line_end(bytes, code)]);
                    let end = if magic {
                        magic_end(bytes, code)
                    } else {
                        logical_end(bytes, code, &mut brackets, &mut outline.conflicts)?
                    };
                    let index = outline.lines.len();
                    outline.lines.push(Line::new(start, code, end, depth, magic));
                    if start > last && outline.starts_top_statement(index) {
                        outline.lines.pop();
                        outline.text = &text[..start];
                        break;
                    }
                    if depth == 0 && repeated.iter().any(|it| text[start..].starts_with(it)) {
                        if let Some(next) =
                            known_statements::recall(text, start, &mut outline.lines)
                        {
                            start = next;
                            continue;
                        }
                        to_remember = Some(index);
                    }
                    end
                }
            };
            let next = end + newline_len(bytes, end).max(1);
            start = conflict::skip(bytes, next, &mut outline.conflicts);
        }
        if outline.misindented.is_none()
            && outline.conflicts.is_empty()
            && let Some(index) = to_remember
        {
            known_statements::remember(text, &outline.lines[index..]);
        }
        Ok(outline)
    }

    fn depth(
        &mut self,
        levels: &mut Vec<Indent>,
        indent: Indent,
        code: usize,
    ) -> Result<u8, Problem> {
        let before = levels.len();
        while levels.len() > 1 && levels[levels.len() - 1].wide > indent.wide {
            levels.pop();
        }
        let top = levels[levels.len() - 1];
        let fault = if indent == top {
            None
        } else if indent.wide < top.wide || (indent.wide > top.wide && levels.len() < before) {
            Some("this indentation matches no outer level")
        } else if indent.wide > top.wide {
            levels.push(indent);
            (indent.narrow <= top.narrow).then_some("tabs and spaces are mixed inconsistently")
        } else {
            Some("tabs and spaces are mixed inconsistently")
        };
        if let Some(fault) = fault {
            self.misindented.get_or_insert_with(|| syntax_error(code, fault));
        }
        if levels.len() - 1 > MAX_INDENTS {
            return Err(too_deep(code, "indentation", MAX_INDENTS));
        }
        Ok((levels.len() - 1) as u8)
    }

    /// The text of a line from its first token on.
    pub fn code(&self, index: usize) -> &'a str {
        let line = &self.lines[index];
        &self.text[line.code()..line.end()]
    }

    /// The word that a line starts with.
    pub fn first_word(&self, index: usize) -> &'a str {
        let code = self.code(index);
        &code[..code.bytes().take_while(|&byte| strings::is_word(byte)).count()]
    }

    /// Whether a line is the first of a top-level statement, decorators included.
    pub fn starts_top_statement(&self, index: usize) -> bool {
        let continues = || {
            matches!(self.first_word(index), "elif" | "else" | "except" | "finally")
                || self.code(index - 1).starts_with('@')
        };
        index == 0 || (self.lines[index].depth == 0 && !continues())
    }

    /// The line whose block holds this one.
    pub fn parent(&self, index: usize) -> Option<usize> {
        let depth = self.lines[index].depth;
        (depth > 0).then(|| self.lines[..index].iter().rposition(|line| line.depth < depth))?
    }

    /// The `def` and `class` lines that hold this one, innermost first. It may be one itself.
    pub fn definitions_around(&self, index: usize) -> impl Iterator<Item = usize> {
        let is_definition = |&line: &usize| match self.first_word(line) {
            "async" => self.code(line)["async".len()..].trim_start().starts_with("def"),
            word => matches!(word, "def" | "class"),
        };
        std::iter::successors(Some(index), |&line| self.parent(line)).filter(is_definition)
    }

    /// The first line after this one and its block.
    pub fn after_block(&self, index: usize) -> usize {
        let depth = self.lines[index].depth;
        let inside = self.lines[index + 1..].iter().take_while(|line| line.depth > depth);
        index + 1 + inside.count()
    }

    /// The line that holds an offset, unless that lies in a comment or blank line between lines.
    pub fn line_at(&self, offset: usize) -> Option<usize> {
        let index = self.lines.partition_point(|line| line.end() <= offset);
        self.lines.get(index).filter(|line| line.code() <= offset).map(|_| index)
    }

    /// The lines in which `word` occurs anywhere, each once.
    pub fn lines_with(&self, word: &str) -> Vec<usize> {
        let found = memchr::memmem::find_iter(self.text.as_bytes(), word.as_bytes());
        let mut lines: Vec<usize> = found.filter_map(|at| self.line_at(at)).collect();
        lines.dedup();
        lines
    }
}

/// An indentation measured twice, as CPython does: with tabs 8 columns wide and 1 column wide.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Indent {
    wide: usize,
    narrow: usize,
}

impl Indent {
    fn read(bytes: &[u8], mut at: usize) -> (Self, usize) {
        let spaces = bytes[at..].iter().take_while(|&&byte| byte == b' ').count();
        let mut indent = Self { wide: spaces, narrow: spaces };
        let mut before_backslash = None;
        at += spaces;
        loop {
            match bytes.get(at) {
                Some(b' ') => indent = Self { wide: indent.wide + 1, narrow: indent.narrow + 1 },
                Some(b'\t') => {
                    indent = Self { wide: (indent.wide / 8 + 1) * 8, narrow: indent.narrow + 1 }
                }
                Some(b'\x0c') => indent = Self::default(),
                Some(b'\\') if newline_len(bytes, at + 1) > 0 => {
                    before_backslash = before_backslash.or((indent.wide > 0).then_some(indent));
                    at += newline_len(bytes, at + 1);
                }
                _ => return (before_backslash.unwrap_or(indent), at),
            }
            at += 1;
        }
    }
}

const STRUCTURAL: [bool; 256] = {
    let (mut table, marks, mut index) = ([false; 256], b"\n\r\\#'\"()[]{}", 0);
    while index < marks.len() {
        table[marks[index] as usize] = true;
        index += 1;
    }
    table
};

fn logical_end(
    bytes: &[u8],
    mut at: usize,
    brackets: &mut Vec<usize>,
    conflicts: &mut Vec<Conflict>,
) -> Result<usize, Problem> {
    while let Some(skip) = bytes[at..].iter().position(|&byte| STRUCTURAL[usize::from(byte)]) {
        at += skip;
        at = match bytes[at] {
            b'\n' | b'\r' if brackets.is_empty() => return Ok(at),
            b'\n' | b'\r' => conflict::skip(bytes, at + newline_len(bytes, at), conflicts),
            b'#' => line_end(bytes, at),
            b'\'' | b'"' => strings::end(bytes, at, brackets.len())?,
            b'\\' => at + 1 + newline_len(bytes, at + 1),
            b'(' | b'[' | b'{' if brackets.len() == MAX_BRACKETS => {
                return Err(too_deep(at, "brackets", MAX_BRACKETS));
            }
            b'(' | b'[' | b'{' => {
                brackets.push(at);
                at + 1
            }
            closer @ (b')' | b']' | b'}') if brackets.pop().is_none() => {
                return Err(syntax_error(at, format!("this `{}` closes nothing", closer as char)));
            }
            _ => at + 1,
        };
    }
    match brackets.last() {
        Some(&open) => {
            Err(syntax_error(open, format!("this `{}` is never closed", bytes[open] as char)))
        }
        None => Ok(bytes.len()),
    }
}

/// Whether IPython takes this line for its own: `%time`, `!ls`, `files = !ls`, `len?`.
fn is_magic(line: &str) -> bool {
    // Whether the text ends outside any string or comment.
    let plain = |text: &str| {
        !text.contains('#')
            && !text.contains("\"\"\"")
            && !text.contains("'''")
            && ['"', '\''].iter().all(|&quote| text.matches(quote).count() % 2 == 0)
    };
    let assigned = line
        .split_once('=')
        .is_some_and(|(target, value)| plain(target) && value.trim_start().starts_with(['%', '!']));
    line.starts_with(['%', '!', '?', ',', ';', '/'])
        || assigned
        || (plain(line) && line.trim_end().ends_with('?'))
}

fn magic_end(bytes: &[u8], at: usize) -> usize {
    let mut end = line_end(bytes, at);
    while end < bytes.len() && bytes[end - 1] == b'\\' {
        end = line_end(bytes, end + newline_len(bytes, end));
    }
    end
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_strings_and_backslashes_join_physical_lines() {
        let text = "if (a, # )\n b):\r\n\tc = \'\'\'\n\'\'\' \\\n + 1\r\r# no line\nd";
        let outline = Outline::new(text, Dialect::Python).unwrap();
        assert_eq!(outline.lines.iter().map(|line| line.depth).collect::<Vec<_>>(), [0, 1, 0]);
        assert_eq!((outline.parent(1), outline.code(2)), (Some(0), "d"));
    }

    #[test]
    fn a_partial_outline_ends_with_a_whole_statement() {
        let outline = Outline::through("try: a\nexcept: b\nc(", Dialect::Python, 0, &[]);
        assert!(outline.is_err(), "the line after the last statement is still read");
        let outline =
            Outline::through("try: a\nexcept: b\nc\nd(", Dialect::Python, 0, &[]).unwrap();
        assert_eq!(outline.text, "try: a\nexcept: b\n");
    }

    #[test]
    fn a_repeated_statement_has_the_lines_that_a_scan_gives() {
        let function = "def f():\n if a:\n  b('''\n''')\n\n";
        for text in ["Fc", "a\nFc\n d", "F c\nd", "a\nF# c\n  d\ne", "'''\nFc'''", "F", "FFc"] {
            let text = text.replace('F', function);
            let quick = Outline::through(&text, Dialect::Python, text.len(), &["def f"]);
            let scanned = Outline::new(&text, Dialect::Python);
            assert_eq!(quick.unwrap().lines, scanned.unwrap().lines, "{text}");
        }
    }

    #[test]
    fn ipython_lines_are_told_from_python() {
        assert!(["%time a", "!ls", "a = !ls", "len?"].into_iter().all(is_magic));
        assert!(!["a % b", "a = 'b=!c'", "a  # why?"].into_iter().any(is_magic));
    }
}

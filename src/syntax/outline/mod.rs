//! An outline: a source text's logical lines and how deeply each is indented.

mod indent;
mod magic;
mod reader;

use std::sync::OnceLock;

use self::reader::LineReader;
use super::line::Line;
use super::strings;
use crate::report::Problem;

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Dialect {
    #[default]
    Python,
    /// A notebook cell: it may hold magics and shell lines, and be indented as a whole.
    IPython,
}

#[derive(Default)]
pub struct Outline<'a> {
    /// As much of the text as the lines cover.
    pub text: &'a str,
    pub dialect: Dialect,
    pub lines: Vec<Line>,
    /// The first fault in the indentation. It matters only in a file that would change.
    pub(super) misindented: Option<Problem>,
    /// [`Self::parent`] of each line, once any has been asked for.
    parents: OnceLock<Vec<Option<u32>>>,
}

impl<'a> Outline<'a> {
    pub fn new(text: &'a str, dialect: Dialect) -> Result<Self, Problem> {
        Self::up_to(text, dialect, text.len())
    }

    /// The outline of the text's start: whole top-level statements, to the one that holds `last`.
    pub fn up_to(text: &'a str, dialect: Dialect, last: usize) -> Result<Self, Problem> {
        let lines = Vec::with_capacity(last.min(1 << 20) / 40 + 8);
        let mut outline = Self { text, dialect, lines, ..Self::default() };
        let mut reader = LineReader::new(text, dialect);
        while let Some(line) = reader.next_line()? {
            outline.lines.push(line);
            if line.start() > last && outline.starts_top_statement(outline.lines.len() - 1) {
                outline.lines.pop();
                outline.text = &text[..line.start()];
                break;
            }
        }
        outline.misindented = reader.levels.fault;
        Ok(outline)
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
        if self.lines[index].depth == 0 {
            return None;
        }
        Some(self.parents.get_or_init(|| self.find_parents())[index]? as usize)
    }

    fn find_parents(&self) -> Vec<Option<u32>> {
        // The last line at each depth so far. A first line may be indented, and has no parent.
        let mut open = Vec::new();
        let parent_of = |(index, line): (u32, &Line)| {
            open.resize(usize::from(line.depth), None);
            let parent = open.last().copied().flatten();
            open.push(Some(index));
            parent
        };
        (0..).zip(&self.lines).map(parent_of).collect()
    }

    /// The `def` and `class` lines that hold this line, innermost first. The line itself counts.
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
        let outline = Outline::up_to("try: a\nexcept: b\nc(", Dialect::Python, 0);
        assert!(outline.is_err(), "the line after the last statement is still read");
        let outline = Outline::up_to("try: a\nexcept: b\nc\nd(", Dialect::Python, 0).unwrap();
        assert_eq!(outline.text, "try: a\nexcept: b\n");
    }

    #[test]
    fn a_conflict_marker_outside_a_string_is_named_as_the_cause() {
        for (text, marker) in [
            ("a\n<<<<<<< HEAD\nb\n=======\nc(\n>>>>>>> Don't\nd", Some(2)),
            ("a(\r\n<<<<<<<<<<\r\n", Some(4)),
            ("a\n=======", Some(2)),
            ("a = '''\n<<<<<<<\n=======\n>>>>>>>\n'''", None),
        ] {
            let problem = Outline::new(text, Dialect::Python).err();
            let conflict = problem.filter(|problem| problem.message.contains("merge conflict"));
            assert_eq!(conflict.and_then(|it| it.span).map(|span| span.start), marker, "{text}");
        }
    }
}

//! A batch: the tokens of a few whole top-level statements, with their line ends and indents.

use super::line_cache::LineCache;
use super::outline::Outline;
use super::statements::header_len;
use super::token::{Token, TokenKind};
use super::tokens::Tokens;
use super::{MAX_TOKENS, too_long};
use crate::report::Problem;

/// A batch ends at the first top-level statement after this many tokens.
const BATCH_TOKENS: usize = 512;

/// What the parser is spared.
pub enum Skip<'c> {
    Nothing,
    /// The bodies of the functions and classes that hold none of these sorted lines.
    BodiesWithout(&'c [usize]),
    /// The lines whose shape it has seen.
    Repeats(&'c mut LineCache),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum OpenBlock {
    Match,
    /// Its header is known to parse, so the parser sees only its body, between two `pass` lines.
    Flattened,
    Other,
}

pub struct Batches<'a, 'c> {
    outline: &'a Outline<'a>,
    skip: Skip<'c>,
    next_line: usize,
    open_blocks: Vec<OpenBlock>,
    /// The block that the last line opens, if the next one is indented.
    next_block: OpenBlock,
    line: Tokens<'a>,
    /// Where the current top-level statement starts, and how many tokens it has had so far.
    statement: (usize, usize),
    batch: Vec<Token<'a>>,
}

impl<'a, 'c> Batches<'a, 'c> {
    pub fn new(outline: &'a Outline<'a>, skip: Skip<'c>) -> Self {
        Self {
            outline,
            skip,
            next_line: 0,
            open_blocks: Vec::new(),
            next_block: OpenBlock::Other,
            line: Tokens::default(),
            statement: (0, 0),
            batch: Vec::new(),
        }
    }

    pub fn next_batch(&mut self) -> Result<Option<&[Token<'a>]>, Problem> {
        self.batch.clear();
        while let Some(line) = self.outline.lines.get(self.next_line) {
            self.move_to_depth(usize::from(line.depth), line.code());
            if self.batch.len() >= BATCH_TOKENS && self.outline.starts_top_statement(self.next_line)
            {
                return Ok(Some(&self.batch));
            }
            self.read_line()?;
            self.add_line(line.end());
        }
        self.move_to_depth(0, self.outline.lines.last().map_or(0, |last| last.end()));
        Ok((!self.batch.is_empty()).then_some(&self.batch))
    }

    fn add_line(&mut self, end: usize) {
        if !self.repeats_pass() {
            self.batch.extend_from_slice(&self.line);
            self.batch.push(Token::added(TokenKind::Newline, "", end));
        }
    }

    fn replace_line_with_pass(&mut self, at: usize) {
        self.line.0.clear();
        self.line.0.push(Token::added(TokenKind::Keyword, "pass", at));
    }

    fn move_to_depth(&mut self, depth: usize, at: usize) {
        if depth > self.open_blocks.len() {
            self.open_blocks.push(self.next_block);
            if self.next_block != OpenBlock::Flattened {
                self.batch.push(Token::added(TokenKind::Indent, "", at));
            }
        }
        while depth < self.open_blocks.len() {
            if self.open_blocks.pop() == Some(OpenBlock::Flattened) {
                // This keeps a later `else` or `def` from joining the end of the body.
                self.replace_line_with_pass(at);
                self.add_line(at);
            } else {
                self.batch.push(Token::added(TokenKind::Dedent, "", at));
            }
        }
    }

    /// Whether the current line is a header with a block, and no other line belongs to its statement.
    fn is_lone_header(&self, index: usize) -> bool {
        let outline = self.outline;
        let is_header = self.line.len() == 3 && !self.line[0].is("elif");
        if !is_header || (index > 0 && outline.code(index - 1).starts_with('@')) {
            return false;
        }
        let next = outline.after_block(index);
        let goes_on =
            next < outline.lines.len() && matches!(outline.first_word(next), "elif" | "else");
        next > index + 1 && !goes_on
    }

    /// Reads the next line as the parser is to see it, and moves past it.
    fn read_line(&mut self) -> Result<(), Problem> {
        let index = self.next_line;
        self.line.read_line(self.outline, index)?;
        self.count_tokens()?;
        self.next_line += 1;
        let starts = |word| self.line.first().is_some_and(|first| first.is(word));
        let defines =
            starts("def") || starts("class") || (starts("async") && self.line[1].is("def"));
        self.next_block = if starts("match") { OpenBlock::Match } else { OpenBlock::Other };
        // Outside a `match`, `case [x]: y` annotates an item of a variable.
        if starts("case") && self.open_blocks.last() != Some(&OpenBlock::Match) {
            self.line.0[0].kind = TokenKind::Name;
        }
        match &mut self.skip {
            Skip::BodiesWithout(lines) if defines => {
                let (next, end) =
                    (lines.partition_point(|&line| line < index), self.outline.after_block(index));
                if lines.get(next).is_some_and(|&line| line < end) {
                    return Ok(());
                }
                self.line.0.truncate(header_len(&self.line));
                self.line.0.push(Token::added(
                    TokenKind::Keyword,
                    "pass",
                    self.outline.lines[index].end(),
                ));
                self.next_line = end;
            }
            Skip::Repeats(cache) => {
                if cache.abridge(&mut self.line) && self.is_lone_header(index) {
                    self.replace_line_with_pass(self.outline.lines[index].code());
                    self.next_block = OpenBlock::Flattened;
                }
            }
            Skip::BodiesWithout(_) | Skip::Nothing => {}
        }
        Ok(())
    }

    /// Counts the line as it was written, so that the limit does not depend on the cache.
    fn count_tokens(&mut self) -> Result<(), Problem> {
        if self.outline.starts_top_statement(self.next_line) {
            self.statement = (self.outline.lines[self.next_line].code(), 0);
        }
        let (start, tokens) = &mut self.statement;
        *tokens += self.line.len() + 1;
        if *tokens > MAX_TOKENS { Err(too_long(*start)) } else { Ok(()) }
    }

    /// The cache turns most lines into `pass`, and one does for a run of them.
    fn repeats_pass(&self) -> bool {
        let ([word], [.., before, last, end]) = (&self.line[..], &self.batch[..]) else {
            return false;
        };
        word.is("pass")
            && last.is("pass")
            && end.kind == TokenKind::Newline
            && matches!(before.kind, TokenKind::Newline | TokenKind::Indent | TokenKind::Dedent)
    }
}

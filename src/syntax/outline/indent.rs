//! Indentation: how wide it is, and how many blocks deep it puts a line.

use crate::report::Problem;
use crate::syntax::{syntax_error, too_deep};
use crate::text::newline_len;

/// CPython's own limit.
const MAX_INDENTS: usize = 100;

/// An indentation measured twice, as CPython does: with tabs 8 columns wide and 1 column wide.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Indent {
    wide: usize,
    narrow: usize,
}

impl Indent {
    /// The indentation that starts at `at`, and the offset just past it.
    pub fn read(bytes: &[u8], mut at: usize) -> (Self, usize) {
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

/// The indentation of the top level, and of each block that is open.
#[derive(Default)]
pub struct Levels {
    /// `None` until it is known. A notebook cell takes it from its first line.
    pub top: Option<Indent>,
    blocks: Vec<Indent>,
    /// The first line whose indentation Python would refuse.
    pub fault: Option<Problem>,
}

impl Levels {
    /// Opens or closes blocks for a line whose code starts at `code`, and returns its depth.
    pub fn enter(&mut self, indent: Indent, code: usize) -> Result<u8, Problem> {
        const MIXED: &str = "tabs and spaces are mixed inconsistently";
        let top = *self.top.get_or_insert(indent);
        let mut has_closed = false;
        while self.blocks.pop_if(|block| block.wide > indent.wide).is_some() {
            has_closed = true;
        }
        let outer = self.blocks.last().copied().unwrap_or(top);
        let fault = if indent == outer {
            None
        } else if indent.wide < outer.wide || (indent.wide > outer.wide && has_closed) {
            Some("this indentation matches no outer level")
        } else if indent.wide > outer.wide {
            self.blocks.push(indent);
            (indent.narrow <= outer.narrow).then_some(MIXED)
        } else {
            Some(MIXED)
        };
        if let Some(fault) = fault {
            self.fault.get_or_insert_with(|| syntax_error(code, fault));
        }
        if self.blocks.len() > MAX_INDENTS {
            return Err(too_deep(code, "indentation", MAX_INDENTS));
        }
        Ok(self.blocks.len() as u8)
    }
}

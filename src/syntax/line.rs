//! A logical line: where it stands in its text, and how deeply it is indented.

/// A large file has millions of lines, and the size limits keep offsets within 32 bits.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Line {
    start: u32,
    code: u32,
    end: u32,
    pub depth: u8,
    /// An IPython magic, shell or help line.
    pub magic: bool,
}

impl Line {
    pub(super) fn new(start: usize, code: usize, end: usize, depth: u8, magic: bool) -> Self {
        Self { start: start as u32, code: code as u32, end: end as u32, depth, magic }
    }

    /// Where the indentation starts.
    pub fn start(&self) -> usize {
        self.start as usize
    }

    /// Where the first token starts.
    pub fn code(&self) -> usize {
        self.code as usize
    }

    /// Where the line break stands, after any comment.
    pub fn end(&self) -> usize {
        self.end as usize
    }
}

//! A generated statement, before it is broken into lines.

/// The width to which generated lines are broken, as black does by default.
pub const WIDTH: usize = 88;

/// A statement that is yet to be laid out.
pub struct StatementText {
    /// All that comes before the list, without its bracket.
    pub head: String,
    pub items: Vec<String>,
    pub brackets: Brackets,
}

/// Whether a statement's list stands in brackets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Brackets {
    /// `load(a, b)`
    Always,
    /// `from a import b, c`
    ToBreakLines,
    /// `import a`
    Never,
}

//! The lines of long top-level statements that many files hold word for word. Each thread splits
//! such a statement into lines only once.

use std::cell::RefCell;

use super::line::Line;

const MAX_STATEMENTS: usize = 16;
const MAX_BYTES: usize = 64 << 10;

struct KnownStatement {
    /// All that stands before the next top-level line.
    text: String,
    /// The lines after the first, with offsets in `text`.
    block: Vec<Line>,
}

thread_local!(static KNOWN: RefCell<Vec<KnownStatement>> = RefCell::default());

/// If a known statement starts at `start`, adds the lines of its block, and returns its end.
pub(super) fn recall(text: &str, start: usize, lines: &mut Vec<Line>) -> Option<usize> {
    let stands_here = |known: &&KnownStatement| {
        // A letter in the first column shows that the block does not go on.
        let rest = text[start..].strip_prefix(&known.text);
        rest.is_some_and(|rest| rest.starts_with(|next: char| next == '_' || next.is_alphabetic()))
    };
    KNOWN.with_borrow(|known| {
        let known = known.iter().find(stands_here)?;
        lines.extend(known.block.iter().map(|line| line.moved(0, start)));
        Some(start + known.text.len())
    })
}

/// Keeps the statement that `lines` start with, if a top-level line follows it.
pub(super) fn remember(text: &str, lines: &[Line]) {
    let [first, rest @ ..] = lines else { return };
    let Some(len) = rest.iter().position(|line| line.depth == 0) else { return };
    let text = &text[first.start()..rest[len].start()];
    KNOWN.with_borrow_mut(|known| {
        if known.len() < MAX_STATEMENTS && text.len() <= MAX_BYTES {
            let block = rest[..len].iter().map(|line| line.moved(first.start(), 0)).collect();
            known.push(KnownStatement { text: text.into(), block });
        }
    });
}

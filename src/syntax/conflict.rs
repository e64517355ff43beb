//! A merge conflict, as git leaves it in a file:
//!
//! ```text
//! <<<<<<< HEAD
//! our side
//! ||||||| the common ancestor, which only some settings show
//! =======
//! their side
//! >>>>>>> other
//! ```
//!
//! An outline holds our side alone, so that the rest of such a file can still be read.

use std::ops::Range;

use crate::text::{line_after, line_end};

/// All ranges are whole lines. A marker that stands alone is a conflict with empty sides.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Conflict {
    pub whole: Range<usize>,
    pub ours: Range<usize>,
    pub theirs: Range<usize>,
}

impl Conflict {
    /// The conflict whose first line starts at `start`.
    fn at(bytes: &[u8], start: usize) -> Option<Self> {
        let sign = marker_sign(bytes, start)?;
        let end = line_after(bytes, start);
        let alone = Self { whole: start..end, ours: end..end, theirs: end..end };
        Some(if sign == b'<' { Self::opened_at(bytes, start).unwrap_or(alone) } else { alone })
    }

    /// `None` if the other markers do not follow in their order.
    fn opened_at(bytes: &[u8], start: usize) -> Option<Self> {
        let ours = side_below(bytes, start)?;
        let divider =
            if bytes[ours.end] == b'|' { side_below(bytes, ours.end)?.end } else { ours.end };
        let theirs = side_below(bytes, divider)?;
        let whole = start..line_after(bytes, theirs.end);
        (bytes[divider] == b'=' && bytes[theirs.end] == b'>').then_some(Self {
            whole,
            ours,
            theirs,
        })
    }

    /// What stands before and after our side.
    pub fn around_ours(&self) -> [Range<usize>; 2] {
        [self.whole.start..self.ours.start, self.ours.end..self.whole.end]
    }

    /// What stands before and after their side.
    pub fn around_theirs(&self) -> [Range<usize>; 2] {
        [self.whole.start..self.theirs.start, self.theirs.end..self.whole.end]
    }
}

/// Where reading goes on from the start of a physical line: past any markers and their side.
/// A conflict that opens there is added to `found`.
pub(super) fn skip(bytes: &[u8], mut at: usize, found: &mut Vec<Conflict>) -> usize {
    loop {
        if let Some(open) = found.last().filter(|last| last.ours.end == at && at < last.whole.end) {
            at = open.whole.end;
        } else if let Some(conflict) = Conflict::at(bytes, at) {
            at = conflict.ours.start;
            found.push(conflict);
        } else {
            return at;
        }
    }
}

/// The lines between the marker at `marker` and the next one.
fn side_below(bytes: &[u8], marker: usize) -> Option<Range<usize>> {
    let start = line_after(bytes, marker);
    let mut end = start;
    while end < bytes.len() {
        if marker_sign(bytes, end).is_some() {
            return Some(start..end);
        }
        end = line_after(bytes, end);
    }
    None
}

/// A marker is seven or more of one sign, and then a label or nothing. No Python line starts so.
fn marker_sign(bytes: &[u8], start: usize) -> Option<u8> {
    let sign = *bytes.get(start).filter(|sign| matches!(sign, b'<' | b'|' | b'=' | b'>'))?;
    let line = &bytes[start..line_end(bytes, start)];
    let count = line.iter().take_while(|&&byte| byte == sign).count();
    (count >= 7 && line.get(count).is_none_or(|&next| next == b' ')).then_some(sign)
}

#[test]
fn an_outline_holds_our_side_and_no_marker() {
    use super::{Dialect, Outline};

    for (text, code, conflicts) in [
        ("a\n<<<<<<< HEAD\nb\n=======\nc(\n>>>>>>> Don't\nd", "a b d", 1),
        ("<<<<<<<\r\n||||||| old\r\nb\r\n=======\r\nc\r\n>>>>>>>", "", 1),
        ("a\n=======\nb\n>>>>>>> other\n", "a b", 2),
        ("<<<<<<<\na(\n=======\nb(\n>>>>>>>\n)\nc", "a c", 1),
        ("a = '''\n<<<<<<<\n=======\n>>>>>>>\n'''", "a", 0),
    ] {
        let outline = Outline::new(text, Dialect::Python).unwrap();
        let words = Vec::from_iter((0..outline.lines.len()).map(|line| outline.first_word(line)));
        assert_eq!((&*words.join(" "), outline.conflicts.len()), (code, conflicts), "{text}");
    }
}

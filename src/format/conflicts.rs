//! Merge conflicts in a frozen text. Two branches that each freeze a file write different loaders.
//! A conflict between those needs no decision, since a run writes the loader anew.

use std::ops::Range;

use super::loader::Loader;
use super::names::has_marks;
use crate::report::Problem;
use crate::syntax::{Conflict, Outline, unresolved_conflict};
use crate::text::blank_out;

/// An error unless both sides of each conflict hold nothing but loader code. `ours` is the loader
/// that the outline shows.
pub(super) fn check_are_in_loader(outline: &Outline, ours: &Loader) -> Result<(), Problem> {
    let text = outline.whole_text;
    let their_text = blank_out(text, outline.conflicts.iter().flat_map(Conflict::around_theirs));
    let their_outline = Outline::new(&their_text, outline.dialect);
    // If their side cannot be read, none of it counts as loader code.
    let theirs = their_outline
        .and_then(|outline| Loader::read(&outline, &outline.lines_with(Loader::MARK)))
        .unwrap_or_default();
    for conflict in &outline.conflicts {
        let is_in_loader = holds_only(ours, text, &conflict.ours)
            && holds_only(&theirs, text, &conflict.theirs)
            && (touches(ours, &conflict.whole) || touches(&theirs, &conflict.whole));
        if !is_in_loader {
            return Err(in_users_code(text, conflict));
        }
    }
    Ok(())
}

/// Whether all that is not blank in a stretch of the text belongs to the loader.
fn holds_only(loader: &Loader, text: &str, stretch: &Range<usize>) -> bool {
    stretch.clone().all(|at| text.as_bytes()[at].is_ascii_whitespace() || loader.covers(at))
}

/// Whether a stretch of the text lies between the loader's first and last piece, or next to them.
fn touches(loader: &Loader, stretch: &Range<usize>) -> bool {
    let (Some(first), Some(last)) = (loader.pieces.first(), loader.pieces.last()) else {
        return false;
    };
    first.range.start <= stretch.end && stretch.start <= last.range.end
}

fn in_users_code(text: &str, conflict: &Conflict) -> Problem {
    let problem = unresolved_conflict(conflict);
    if !has_marks(text.as_bytes()) {
        return problem;
    }
    problem.help(
        "resolve it, keep both sides' loads, and run foofreeze again; \
         that mends the loader, with any conflicts inside it",
    )
}

#[test]
fn a_conflict_is_the_loaders_only_if_neither_side_holds_other_code() {
    use crate::syntax::Dialect;

    for (text, is_in_loader) in [
        ("HEAD<\n a\n=\n b\n>\nTAIL", true),
        ("<\nHEAD=\nHEAD>\n a\nTAIL", true),
        ("<\nHEAD a\nTAIL=\n>\n", true),
        ("HEAD a\n=\n b\nTAIL", true),
        ("HEAD a\nTAIL<\nX = 1\n=\n>\n", false),
        ("HEAD<\n a\nTAIL=\n b\nTAIL# A comment.\n>\n", false),
        ("def f():\n a\n<\nHEAD=\n b\nHEAD>\n a\nTAIL", false),
        ("HEAD a\nTAILX = 1\n<\n=\n>\n", false),
    ] {
        let mut text = text.to_owned();
        for sign in ["<", "=", ">"] {
            text = text.replace(&format!("{sign}\n"), &format!("{}\n", sign.repeat(7)));
        }
        let text = text
            .replace("HEAD", "# foofreeze 5: generated loader\ndef _foofreeze_loader():\n")
            .replace("TAIL", "_foofreeze = _foofreeze_loader()\n");
        let found = Loader::find(&Outline::new(&text, Dialect::Python).unwrap());
        assert_eq!(
            found.map(|loader| loader.is_damaged()).ok(),
            is_in_loader.then_some(true),
            "{text}"
        );
    }
}

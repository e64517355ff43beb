//! The prompts of a cell that was pasted from a console. IPython strips them before it runs it.

use crate::text::edit::{self, Edit};

/// A cell's text as it is stored, and where the text without prompts differs from it.
pub struct Prompted {
    stored: String,
    /// For each line: where it starts without prompts, and how much has been stripped by then.
    shifts: Vec<(usize, usize)>,
}

impl Prompted {
    /// The text without its prompts, if it starts with one.
    pub fn strip(stored: &str) -> Option<(String, Self)> {
        let first = stored.trim_start_matches(['\n', '\r']);
        if prompt_len(first) == 0 || first.starts_with(['.', ' ']) {
            return None;
        }
        let (mut text, mut shifts, mut stripped) = (String::new(), Vec::new(), 0);
        for line in stored.split_inclusive('\n') {
            let len = prompt_len(line);
            stripped += len;
            shifts.push((text.len(), stripped));
            text += &line[len..];
        }
        Some((text, Self { stored: stored.into(), shifts }))
    }

    /// The stored text with edits that were made for the stripped one. New lines get no prompt.
    pub fn apply(&self, edits: &[Edit]) -> String {
        let stored_at =
            |at: usize| at + self.shifts[self.shifts.partition_point(|line| line.0 <= at) - 1].1;
        let moved = |edit: &Edit| {
            Edit::replace(stored_at(edit.range.start)..stored_at(edit.range.end), &*edit.text)
        };
        edit::apply(&self.stored, &edits.iter().map(moved).collect::<Vec<_>>())
    }
}

/// `>>> `, `... `, `In [1]: ` or `   ...: `.
fn prompt_len(line: &str) -> usize {
    let numbered =
        || line.strip_prefix("In [")?.trim_start_matches(char::is_numeric).strip_prefix("]:");
    let rest = numbered()
        .or(line.trim_start_matches(' ').strip_prefix("...:"))
        .or(line.strip_prefix(">>>"))
        .or(line.strip_prefix("..."));
    match rest {
        Some(rest) if rest.starts_with(' ') => line.len() - rest.len() + 1,
        Some(rest) if rest.trim().is_empty() => line.len() - rest.len(),
        _ => 0,
    }
}

#[test]
fn edits_land_after_the_prompts() {
    let (text, prompted) = Prompted::strip(">>> if a:\n...     b\n").unwrap();
    assert_eq!(text, "if a:\n    b\n");
    assert_eq!(prompted.apply(&[Edit::replace(10..11, "c")]), ">>> if a:\n...     c\n");
    assert!(Prompted::strip("...\n").is_none() && Prompted::strip("a\n>>> b").is_none());
}

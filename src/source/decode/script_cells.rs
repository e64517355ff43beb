//! The cells of a notebook that is kept as a script: `# %%`, Databricks source, or jupytext's own.

use std::sync::LazyLock;

use memchr::memmem::{Finder, find_iter};

use crate::syntax::{Dialect, Outline};
use crate::text::{line_after, line_start};

const MARKERS: [&str; 3] = ["# %%", "#%%", "# COMMAND ----------"];
/// In jupytext's light format these open and close a cell. Elsewhere they are plain comments.
const LIGHT_MARKERS: [&str; 2] = ["# +", "# -"];

/// Where each cell after the first starts, which is below its marker. `None` for a plain script.
pub fn starts(text: &str) -> Option<Vec<usize>> {
    let bytes = text.as_bytes();
    let is_jupytext = text.lines().take(12).any(|line| line.trim_end() == "#   jupytext:");
    let is_notebook = is_jupytext || text.starts_with("# Databricks notebook source");
    static HINTS: LazyLock<[Finder; 2]> = LazyLock::new(|| ["%%", "COMMAND -"].map(Finder::new));
    if !is_notebook && HINTS.iter().all(|hint| hint.find(bytes).is_none()) {
        return None;
    }
    let light_markers = if is_jupytext { &LIGHT_MARKERS[..] } else { &[] };
    let mut found = Vec::new();
    for marker in MARKERS.iter().chain(light_markers) {
        let ends_word =
            |at: usize| bytes.get(at + marker.len()).is_none_or(u8::is_ascii_whitespace);
        found.extend(
            find_iter(bytes, marker).filter(|&at| line_start(bytes, at) == at && ends_word(at)),
        );
    }
    if !found.is_empty() {
        // A text that has no outline is reported as a whole.
        let outline = Outline::new(text, Dialect::Python).ok()?;
        found.retain(|&at| is_between_statements(&outline, at));
    }
    found.sort_unstable();
    let below = |at: usize| line_after(bytes, at);
    (is_notebook || !found.is_empty()).then(|| found.into_iter().map(below).collect())
}

fn is_between_statements(outline: &Outline, at: usize) -> bool {
    let next = outline.lines.partition_point(|line| line.end() <= at);
    outline
        .lines
        .get(next)
        .is_none_or(|line| line.start() > at && outline.starts_top_statement(next))
}

#[test]
fn only_a_marker_between_top_level_statements_starts_a_cell() {
    for (text, expected) in [
        ("# %%\na\n#%% b\r\nc", Some(vec![5, 14])),
        ("# Databricks notebook source\na", Some(vec![])),
        ("#   jupytext:\n# +\na", Some(vec![18])),
        ("# +\na\n# %%time\n", None),
        ("a = '''\n# %%\n'''", None),
        ("if a:\n b\n# %%\n c\n# %%\nelse: d", None),
    ] {
        assert_eq!(starts(text), expected, "{text}");
    }
}

//! `# foofreeze: skip`, which leaves the statements of its line alone.

use std::ops::Range;

use crate::report::{Code, Problem};
use crate::syntax::{Outline, comments};

pub fn has_skip_comment(outline: &Outline, line: usize) -> bool {
    let line = &outline.lines[line];
    comments(outline.text, line.code()..line.end()).into_iter().any(|comment| {
        let mut remarks = outline.text[comment]
            .split('#')
            .filter_map(|remark| remark.trim_start().strip_prefix("foofreeze:"));
        remarks.any(|order| {
            order.split(|letter: char| !letter.is_alphanumeric()).find(|word| !word.is_empty())
                == Some("skip")
        })
    })
}

/// A use of the hook that has no frozen form. A skip comment is always a way out.
pub fn unsupported(span: Range<usize>, message: &str, way_out: &str) -> Problem {
    Problem::new(Code::Unsupported, message)
        .at(span)
        .help(format!("{way_out}, or keep the hook here with `# foofreeze: skip`"))
}

//! The lines of a notebook cell that IPython runs itself, and that are not Python.

use crate::text::{line_end, newline_len};

/// Whether IPython takes this line for its own: `%time`, `!ls`, `files = !ls`, `len?`.
pub fn is_magic(line: &str) -> bool {
    let assigns_magic = line.split_once('=').is_some_and(|(target, value)| {
        ends_in_code(target) && value.trim_start().starts_with(['%', '!'])
    });
    line.starts_with(['%', '!', '?', ',', ';', '/'])
        || assigns_magic
        || (ends_in_code(line) && line.trim_end().ends_with('?'))
}

/// Whether the text surely ends outside any string or comment.
fn ends_in_code(text: &str) -> bool {
    !text.contains('#')
        && !text.contains("\"\"\"")
        && !text.contains("'''")
        && ['"', '\''].iter().all(|&quote| text.matches(quote).count() % 2 == 0)
}

/// Where the magic that starts at `at` ends. Only a backslash continues it.
pub fn end(bytes: &[u8], at: usize) -> usize {
    let mut end = line_end(bytes, at);
    while end < bytes.len() && bytes[end - 1] == b'\\' {
        end = line_end(bytes, end + newline_len(bytes, end));
    }
    end
}

#[test]
fn ipython_lines_are_told_from_python() {
    assert!(["%time a", "!ls", "a = !ls", "len?"].into_iter().all(is_magic));
    assert!(!["a % b", "a = 'b=!c'", "a  # why?"].into_iter().any(is_magic));
}

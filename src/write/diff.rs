//! A unified diff that `git apply` and `patch -p1` take.
//!
//! It is made from bytes, and only LF ends a line, as in those tools.

use std::io::Write;

use similar::udiff::UnifiedHunkHeader;
use similar::{Algorithm, DiffTag, capture_diff_slices, group_diff_ops};

const CONTEXT: usize = 3;

/// `None` stands for a file that is not there.
pub fn diff(name: &[u8], old: Option<&[u8]>, new: Option<&[u8]>) -> Vec<u8> {
    let side = |side, bytes: Option<_>| bytes.map_or(b"/dev/null".into(), |_| label(side, name));
    let mut out = [&b"--- "[..], &side("a/", old), b"\n+++ ", &side("b/", new), b"\n"].concat();
    let (old, new) = (lines(old.unwrap_or_default()), lines(new.unwrap_or_default()));
    for hunk in group_diff_ops(capture_diff_slices(Algorithm::Myers, &old, &new), CONTEXT) {
        let _ = writeln!(out, "{}", UnifiedHunkHeader::new(&hunk));
        for (tag, removed, added) in hunk.iter().map(|step| step.as_tag_tuple()) {
            if tag == DiffTag::Equal {
                write_lines(&mut out, b' ', &old[removed]);
            } else {
                write_lines(&mut out, b'-', &old[removed]);
                write_lines(&mut out, b'+', &new[added]);
            }
        }
    }
    out
}

fn lines(bytes: &[u8]) -> Vec<&[u8]> {
    let mut start = 0;
    let ends = memchr::memchr_iter(b'\n', bytes).map(|at| at + 1).chain([bytes.len()]);
    ends.map(|end| &bytes[std::mem::replace(&mut start, end)..end])
        .filter(|line| !line.is_empty())
        .collect()
}

fn write_lines(out: &mut Vec<u8>, sign: u8, lines: &[&[u8]]) {
    for line in lines {
        out.push(sign);
        out.extend_from_slice(line);
        if !line.ends_with(b"\n") {
            out.extend_from_slice(b"\n\\ No newline at end of file\n");
        }
    }
}

/// As in git, an odd name is quoted the way C does it, and a tab ends one that holds a space.
fn label(side: &str, name: &[u8]) -> Vec<u8> {
    let is_odd = |byte: &u8| byte.is_ascii_control() || b"\"\\".contains(byte);
    if !name.iter().any(is_odd) && str::from_utf8(name).is_ok() && !name.ends_with(b" ") {
        return [side.as_bytes(), name, if name.contains(&b' ') { b"\t" } else { b"" }].concat();
    }
    let spell = |byte: &u8| {
        if is_odd(byte) || !byte.is_ascii() {
            format!("\\{byte:03o}")
        } else {
            char::from(*byte).into()
        }
    };
    format!("\"{side}{}\"", name.iter().map(spell).collect::<String>()).into_bytes()
}

//! The `METADATA` of a wheel, and the `PKG-INFO` of an sdist.

use crate::run::requirements::after_hook;

/// The metadata without its `Requires-Dist: FooFinder` fields. The description is not touched.
pub fn without_requirement(metadata: &[u8]) -> Vec<u8> {
    let lines: Vec<&[u8]> = metadata.split_inclusive(|&byte| byte == b'\n').collect();
    let (head, body) = lines.split_at(
        lines.iter().position(|line| matches!(*line, b"\n" | b"\r\n")).unwrap_or(lines.len()),
    );
    // An indented line continues the field before it.
    let fields = head
        .chunk_by(|_, next| next.starts_with(b" ") || next.starts_with(b"\t"))
        .map(<[_]>::concat);
    let requires_hook = |field: &Vec<u8>| {
        field.split_at_checked("Requires-Dist:".len()).is_some_and(|(key, value)| {
            key.eq_ignore_ascii_case(b"Requires-Dist:")
                && after_hook(value.trim_ascii_start()).is_some()
        })
    };
    fields.filter(|field| !requires_hook(field)).chain([body.concat()]).flatten().collect()
}

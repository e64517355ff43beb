//! A wheel's `METADATA`, and how a requirement names the hook.

use crate::format::HOOK;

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

/// What follows the project's name in a requirement, if that name is the hook's.
pub fn after_hook(requirement: &[u8]) -> Option<&[u8]> {
    let len = requirement
        .iter()
        .take_while(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(byte))
        .count();
    (normalised(&requirement[..len]) == normalised(HOOK.as_bytes())).then_some(&requirement[len..])
}

/// A project's name as package indexes compare it.
pub fn normalised(name: &[u8]) -> Vec<u8> {
    let words: Vec<_> = name
        .split(|byte| b"-_.".contains(byte))
        .filter(|word| !word.is_empty())
        .map(<[u8]>::to_ascii_lowercase)
        .collect();
    words.join(&b'-')
}

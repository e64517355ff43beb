//! The names and marks by which generated code is recognised.

use crate::report::{Code, Problem};

/// The module whose imports are rewritten.
pub const HOOK: &str = "FooFinder";
/// The start of every name that generated code adds.
pub const PREFIX: &str = "_foofreeze";
/// The number of today's format.
pub(super) const VERSION: u32 = 6;
/// The key in `sys.modules` under which the loader publishes itself. Every fetch holds it, even
/// when it is compiled.
pub const KEY: &str = "_foofreeze_6";
/// The function that gets the loader for an importer.
pub const FUNCTION: &str = "_foofreeze_fetch";
/// Starts the comment that keeps an import's unusual spelling for `--revert`.
pub const SPELLING: &str = "# foofreeze: was ";

/// A quick test of whether some bytes may hold a loader or a call of one.
pub fn has_marks(bytes: &[u8]) -> bool {
    ["_foofreeze_", "_foofreeze."]
        .iter()
        .any(|mark| memchr::memmem::find(bytes, mark.as_bytes()).is_some())
}

/// Whether a fetch binds this variable.
pub fn is_generated_name(name: &str) -> bool {
    is_handle(name) || name == FUNCTION
}

/// Whether a variable is a handle: the name that generated calls go through.
pub fn is_handle(name: &str) -> bool {
    let is_hash = |hash: &str| hash.len() == 6 && hash.bytes().all(|byte| byte.is_ascii_hexdigit());
    match name.strip_prefix(PREFIX) {
        Some("") => true,
        // Each notebook has its own handle.
        Some(rest) => rest.strip_prefix('_').is_some_and(is_hash),
        None => false,
    }
}

/// An error if generated code has a format that only a later release knows.
pub(super) fn check_is_known(version: u32) -> Result<(), Problem> {
    if version <= VERSION {
        return Ok(());
    }
    let message = format!("this code has format {version}; this release knows up to {VERSION}");
    Err(Problem::new(Code::Unsupported, message).help("upgrade foofreeze"))
}

#[test]
fn a_handle_is_told_from_the_other_generated_names() {
    assert!(["_foofreeze", "_foofreeze_0a1b2c"].into_iter().all(is_handle));
    assert!(!["_foofreeze_fetch", "_foofreeze_6", "foofreeze"].into_iter().any(is_handle));
}

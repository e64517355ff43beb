//! The names and marks by which generated code is recognised.

/// The module whose imports are rewritten.
pub const HOOK: &str = "FooFinder";
/// The start of every name that generated code adds.
pub const PREFIX: &str = "_foofreeze";
/// The function that returns an importer's loader.
pub(super) const FUNCTION: &str = "_foofreeze_loader";
/// Follows each import in that function. Without it, `ruff --fix` deletes that import as soon as
/// someone gives the file an unused one of the same name, so it stands in every file.
pub(super) const NO_FIX: &str = "  # noqa: F811, RUF100";

/// Starts the comment that keeps an import's unusual spelling for `--revert`.
pub const SPELLING: &str = "# foofreeze: was ";

/// A quick test of whether some bytes may hold a loader or a call of one.
pub fn has_marks(bytes: &[u8]) -> bool {
    ["_foofreeze_", "_foofreeze."]
        .iter()
        .any(|mark| memchr::memmem::find(bytes, mark.as_bytes()).is_some())
}

/// Whether a loader of some format binds this variable.
pub fn is_generated_name(name: &str) -> bool {
    let older = ["_file", "_load", "_from", "_unzip", "_loader", "_notebook", "_at"];
    is_handle(name) || name.strip_prefix(PREFIX).is_some_and(|rest| older.contains(&rest))
}

/// Whether a variable is a handle: the name that generated calls go through.
pub(super) fn is_handle(name: &str) -> bool {
    let is_hash = |hash: &str| hash.len() == 6 && hash.bytes().all(|byte| byte.is_ascii_hexdigit());
    match name.strip_prefix(PREFIX) {
        // Format 2 had `_foofreeze_init` in a package's `__init__.py`.
        Some("" | "_init") => true,
        // Each notebook has its own.
        Some(rest) => rest.strip_prefix('_').is_some_and(is_hash),
        None => false,
    }
}

#[test]
fn a_handle_is_told_from_the_other_generated_names() {
    assert!(["_foofreeze", "_foofreeze_init", "_foofreeze_0a1b2c"].into_iter().all(is_handle));
    assert!(!["_foofreeze_loader", "_foofreeze_at", "foofreeze"].into_iter().any(is_handle));
}

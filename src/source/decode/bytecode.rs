//! A `.pyc` file: which source it belongs to, and whether it imports the hook.

use std::path::{Path, PathBuf};

use crate::format::HOOK;
use crate::report::{Code, Problem};

pub struct Compiled {
    pub source: PathBuf,
    /// The bytecode lies in `__pycache__`, where Python never uses it without its source.
    pub is_cached: bool,
}

/// `None` if the path is not that of bytecode.
pub fn compiled(file: &Path) -> Option<Compiled> {
    let stem = file.file_name()?.to_str()?.strip_suffix(".pyc")?;
    let folder = file.parent()?;
    Some(match folder.ends_with("__pycache__") {
        true => Compiled {
            source: folder.with_file_name(format!("{}.py", stem.split('.').next()?)),
            is_cached: true,
        },
        false => Compiled { source: file.with_extension("py"), is_cached: false },
    })
}

/// Bytecode starts with a magic number of four bytes, whose last two are CR and LF.
pub fn is_bytecode(start: &[u8]) -> bool {
    start.get(2..4) == Some(b"\r\n")
}

/// Whether the flags after the magic number say "has a hash, which is not checked" (PEP 552).
pub fn is_unchecked(start: &[u8]) -> bool {
    start.get(4..8) == Some(&[1, 0, 0, 0])
}

/// An import leaves the module's name in the bytecode as a string of its own, after its length.
pub fn imports_hook(bytes: &[u8]) -> bool {
    let is_import = |at: usize| {
        let len = usize::from(bytes[at - 1]);
        let is_short_string = matches!(bytes[at - 2] & 0x7f, b'z' | b'Z');
        let name = bytes.get(at..at + len).unwrap_or_default();
        let is_dotted = name.get(HOOK.len()) == Some(&b'.') && !name.contains(&b' ');
        is_short_string && (len == HOOK.len() || is_dotted)
    };
    memchr::memmem::find_iter(bytes, HOOK).any(|at| at > 4 && is_import(at))
}

pub fn needs_hook() -> Problem {
    Problem::new(Code::NeedsHook, "this bytecode imports FooFinder, and has no source to rewrite")
        .help("freeze its source, then compile it again")
}

#[test]
fn cached_and_plain_bytecode_name_their_source() {
    let source =
        |file: &str| compiled(Path::new(file)).map(|found| (found.source, found.is_cached));
    assert_eq!(source("a/__pycache__/m.cpython-313.opt-1.pyc"), Some(("a/m.py".into(), true)));
    assert_eq!(source("m.pyc"), Some(("m.py".into(), false)));
    assert_eq!(source("m.py"), None);
}

//! A requirement on the hook that a finished copy no longer has any use for.

use std::path::Path;

use crate::format::HOOK;
use crate::report::{Code, Diagnostic, Problem};
use crate::run::distribution::metadata::after_hook;

const MAX_SIZE: u64 = 4 << 20;

fn lists_requirements(file: &Path) -> bool {
    let name = file.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let by_topic = name.contains("requirements")
        || file.parent().is_some_and(|folder| folder.ends_with("requirements"));
    matches!(&*name, "pyproject.toml" | "setup.cfg" | "pipfile")
        || (by_topic && (name.ends_with(".txt") || name.ends_with(".in")))
}

/// A warning at the first place where a file of requirements lists the hook.
pub fn unused(file: &Path, show: impl FnOnce(&Path) -> String) -> Option<Diagnostic> {
    if !lists_requirements(file) || file.metadata().ok()?.len() > MAX_SIZE {
        return None;
    }
    let bytes = std::fs::read(file).ok()?;
    let is_requirement = |&at: &usize| {
        let line = bytes[..at].rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
        let starts = !line.contains(&b'#')
            && (line.iter().all(|byte| b" \t\xef\xbb\xbf".contains(byte))
                || line.ends_with(b"\"")
                || line.ends_with(b"'"));
        let ends = |rest: &[u8]| {
            rest.iter()
                .find(|&&byte| byte != b' ')
                .is_none_or(|next| b"\r\n\t\"'[(<>=!~;@#\\".contains(next))
        };
        starts && after_hook(&bytes[at..]).is_some_and(ends)
    };
    let at = memchr::memmem::find_iter(&bytes.to_ascii_lowercase(), &HOOK.to_ascii_lowercase())
        .find(is_requirement)?;
    let problem = Problem::new(
        Code::UnusedRequirement,
        "the copy no longer needs FooFinder, so this requirement can go",
    )
    .at(at..at + HOOK.len())
    .help("remove it from what you deploy; the source needs it for as long as it is not frozen");
    Some(problem.in_bytes(show(file), &bytes))
}

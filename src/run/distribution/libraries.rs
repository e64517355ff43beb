//! A wheel's two libraries, `purelib` and `platlib`. Most installations have one folder for both.

use crate::archive::Repack;
use crate::report::ListedImport;
use crate::report::{Code, Diagnostic, Problem, Severity};
use crate::source::decode::Format;

/// A warning for each import that leads from one to the other.
pub fn crossings(
    wheel: &Repack,
    info: &str,
    imports: &[ListedImport],
) -> Result<Vec<Diagnostic>, Problem> {
    let facts = match wheel.find(&format!("{info}/WHEEL")) {
        Some(member) => wheel.read(&member, Format::Script)?.to_ascii_lowercase(),
        None => Vec::new(),
    };
    let top_is_pure = memchr::memmem::find(&facts, b"root-is-purelib: false").is_none();
    let library_of =
        |shown: &str| library(shown.strip_prefix(&wheel.shown)?.strip_prefix('/')?, top_is_pure);
    let crossing = |import: &ListedImport| {
        let own = library_of(&import.file)?;
        let mut files = import.target.iter().chain(&import.via);
        let (file, other) =
            files.find_map(|file| Some((file, library_of(file).filter(|other| *other != own)?)))?;
        let problem = Problem::new(Code::Unsupported, format!("this load leads from {own} to {file} in {other}"))
            .severity(Severity::Warning)
            .help("it fails where the two are installed apart, as in lib and lib64; put both files in one");
        Some(import.diagnostic(problem))
    };
    Ok(imports.iter().filter(|import| import.module.is_none()).filter_map(crossing).collect())
}

fn library(member: &str, top_is_pure: bool) -> Option<&'static str> {
    let scheme = match member.split_once('/').filter(|(top, _)| top.ends_with(".data")) {
        Some((_, rest)) => rest.split('/').next()?,
        None if top_is_pure => "purelib",
        None => "platlib",
    };
    ["purelib", "platlib"].into_iter().find(|known| *known == scheme)
}

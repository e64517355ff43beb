//! `unused-requirement`: a requirement on the hook that the rewritten code has no use for.

use std::io::Read;
use std::path::Path;

use crate::format::HOOK;
use crate::project::Scope;
use crate::project::tree::Storage;
use crate::report::{Code, Diagnostic, Problem};

const MAX_SIZE: u64 = 4 << 20;

/// The code that no longer needs the hook.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rewritten {
    /// A copy or an sdist. Its source still needs the hook, and so does development.
    Shipped,
    Source,
}

fn lists_requirements(file: &Path) -> bool {
    let name = file.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let by_topic = name.contains("requirements")
        || file.parent().is_some_and(|folder| folder.ends_with("requirements"));
    matches!(&*name, "pyproject.toml" | "setup.cfg" | "setup.py" | "pipfile")
        || (by_topic && (name.ends_with(".txt") || name.ends_with(".in")))
}

/// A warning at the first place where a file of requirements lists the hook.
pub fn unused(
    file: &Path,
    storage: &dyn Storage,
    scope: &dyn Scope,
    rewritten: Rewritten,
) -> Option<Diagnostic> {
    if !lists_requirements(file) {
        return None;
    }
    let mut bytes = Vec::new();
    storage.open(file).ok()?.take(MAX_SIZE).read_to_end(&mut bytes).ok()?;
    let at = find_requirement(&bytes, rewritten)?;
    let help = match rewritten {
        Rewritten::Shipped => {
            "remove it from what you deploy; the source needs it for as long as it is not frozen"
        }
        Rewritten::Source => "remove it, and run `pip uninstall FooFinder`",
    };
    let message = "the rewritten code no longer needs FooFinder, so this requirement can go";
    let problem = Problem::new(Code::UnusedRequirement, message).at(at..at + HOOK.len()).help(help);
    Some(problem.in_bytes(scope.show(file), &bytes))
}

fn find_requirement(bytes: &[u8], rewritten: Rewritten) -> Option<usize> {
    let is_requirement = |&at: &usize| {
        let line = bytes[..at].rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
        let last = line.iter().rfind(|byte| !b" \t\xef\xbb\xbf".contains(byte));
        let starts = match last {
            None | Some(b'"' | b'\'') => true,
            // As on one line of `setup.cfg`.
            Some(b'=' | b':' | b';' | b',') => line.starts_with(b"install_requires"),
            Some(_) => false,
        };
        let ends = |rest: &[u8]| {
            let next = rest.iter().find(|&&byte| byte != b' ');
            next.is_none_or(|next| b"\r\n\t\"'[(<>=!~;,@#\\".contains(next))
        };
        starts
            && !line.contains(&b'#')
            && after_hook(&bytes[at..]).is_some_and(ends)
            && is_among_requirements(&String::from_utf8_lossy(&bytes[..at]), rewritten)
    };
    memchr::memmem::find_iter(&bytes.to_ascii_lowercase(), &HOOK.to_ascii_lowercase())
        .find(is_requirement)
}

/// Whether the text `before` ends in a list of requirements, by the section and the key that it ends in.
fn is_among_requirements(before: &str, rewritten: Rewritten) -> bool {
    let key = last_key(before);
    let Some(section) = before.lines().rfind(|line| line.starts_with('[')) else {
        // A `setup.py` can call its list anything, and a `requirements.txt` has no keys.
        return !matches!(key, "keywords" | "name" | "description");
    };
    if section.starts_with("[dependency-groups]") {
        // No installer deploys these.
        return rewritten == Rewritten::Source;
    }
    let words = ["dependencies", "require", "packages]"];
    words.iter().any(|word| section.contains(word) || key.contains(word))
}

/// The `b` of `a = 1, b = ["c==2", `.
fn last_key(text: &str) -> &str {
    let is_in_key = |letter: char| letter.is_alphanumeric() || "_-".contains(letter);
    let assignments = text.rmatch_indices('=').filter(|&(at, _)| !text[at..].starts_with("=="));
    let mut keys = assignments.map(|(at, _)| {
        let before = text[..at].trim_end();
        &before[before.trim_end_matches(is_in_key).len()..]
    });
    keys.find(|key| !key.is_empty()).unwrap_or_default()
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

#[test]
fn each_file_has_its_way_to_list_a_requirement() {
    for (text, is_listed) in [
        ("setup(install_requires=['FooFinder>=3'])", true),
        ("install_requires = FooFinder", true),
        ("install_requires = requests; foofinder; six", true),
        ("install_requires =\n    FooFinder\n", true),
        ("[tool.poetry.dependencies]\nsix = '1'\nFooFinder = '*'", true),
        ("[project]\nkeywords = ['a']\ndependencies = [\n'six==1',\n'FooFinder']", true),
        ("[project.optional-dependencies]\nold = ['FooFinder']", true),
        ("[packages]\nFooFinder = '*'", true),
        ("keywords = FooFinder", false),
        ("setup(keywords=['imports', 'FooFinder'])", false),
        ("[project]\ndependencies = []\nkeywords = [\n'FooFinder']", false),
        ("[tool.ruff.lint.isort]\nknown-third-party = ['FooFinder']", false),
        ("from FooFinder import version", false),
        ("# FooFinder", false),
        ("[dependency-groups]\ndev = ['FooFinder']", false),
    ] {
        assert_eq!(
            find_requirement(text.as_bytes(), Rewritten::Shipped).is_some(),
            is_listed,
            "{text}"
        );
    }
}

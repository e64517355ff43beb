//! Format 2, shared: the loader in a file of its own, and the lines by which an importer fetches it.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::inline::{declared_handle, factory};
use super::loader::{self, VERSION};
use super::{Function, Loader, PREFIX, Part};
use crate::report::Problem;
use crate::syntax::{Dialect, Kind, Outline, Token, Tokens, literal};

const FETCH: &str = include_str!("python/fetch.py");
const PUBLISH: &str = include_str!("python/publish.py");
/// The key in `sys.modules` under which the file publishes the loader.
pub const KEY: &str = "_foofreeze_2";
/// Importing the submodule `_foofreeze` would overwrite a package's attribute of that name.
pub const PACKAGE_HANDLE: &str = "_foofreeze_init";

/// Where an importer's shared loader lies.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Home {
    /// How many folders above the importer's.
    pub height: usize,
    pub module: String,
}

impl Home {
    /// The loader's path, for an importer in `folder`.
    pub fn file(&self, folder: &Path) -> PathBuf {
        folder.ancestors().nth(self.height).unwrap_or(folder).join(format!("{}.py", self.module))
    }

    /// The first number is the count for `rsplit`, and the first string after `find_spec` the module.
    pub(super) fn read(tokens: &[Token]) -> Option<Self> {
        let count: usize =
            tokens.iter().find(|token| token.kind == Kind::Number)?.text.parse().ok()?;
        let mut rest = tokens.iter().skip_while(|token| !token.is_name("find_spec"));
        let module = literal::read(rest.find(|token| token.kind == Kind::String)?.text)?;
        let module = String::from_utf8(module).ok().filter(|module| is_module_name(module))?;
        Some(Self { height: count.checked_sub(1)?, module })
    }
}

fn is_module_name(name: &str) -> bool {
    name.starts_with(PREFIX)
        && name.bytes().all(|byte| byte == b'_' || byte.is_ascii_alphanumeric())
}

/// Whether a shared loader could have this name: `_foofreeze.py`, or in a wheel `_foofreeze_app.py`.
pub fn is_file_name(name: &OsStr) -> bool {
    name.to_str().and_then(|name| name.strip_suffix(".py")).is_some_and(is_module_name)
}

pub(super) fn fetch(home: &Home) -> String {
    FETCH
        .replace(".sep, 1)", &format!(".sep, {})", home.height + 1))
        .replace("\"_foofreeze\"", &format!("\"{}\"", home.module))
}

pub(super) fn handle(handle: &str, declared: bool) -> String {
    let value = format!("__import__(\"{KEY}\").loader(__file__)");
    if declared { declared_handle(handle, &value) } else { format!("{handle} = {value}\n") }
}

pub(super) fn names_key(token: &Token) -> bool {
    token.kind == Kind::String && token.text.trim_matches(['"', '\'']) == KEY
}

pub(super) fn read_part(outline: &Outline, line: usize) -> Result<Option<Part>, Problem> {
    if let Some(tokens) = loader::handle_assignment(outline, line)? {
        let is_shared = tokens.iter().any(names_key) && Home::read(&tokens).is_none();
        let (name, declared) = (tokens[0].text.into(), tokens[1].is(":"));
        return Ok(is_shared.then_some(Part::SharedHandle { name, declared }));
    }
    if outline.first_word(line) != "if" || !outline.code(line).contains(KEY) {
        return Ok(None);
    }
    let mut tokens = Vec::new();
    for line in line..outline.after_block(line) {
        tokens.extend_from_slice(&Tokens::of_line(outline, line)?);
    }
    if !tokens.iter().find(|token| token.kind == Kind::String).is_some_and(names_key) {
        return Ok(None);
    }
    let publishes = tokens.iter().any(|token| token.is_name("_foofreeze_module"));
    Ok(if publishes { Some(Part::Publication) } else { Home::read(&tokens).map(Part::Fetch) })
}

/// The text of `_foofreeze.py`. It has every function, so it does not depend on its importers.
pub fn file_text() -> String {
    [&loader::header(), &factory(&Function::ALL), "\n\n", PUBLISH].concat()
}

/// What stands under a shared loader's name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FileState {
    Current,
    /// It has the header, and is old or damaged.
    Stale,
    /// A later release wrote it.
    Newer(Problem),
    Foreign,
}

impl FileState {
    pub fn of(bytes: &[u8]) -> Self {
        let text = String::from_utf8_lossy(bytes);
        let text = text.trim_start_matches('\u{feff}');
        let Some(version) = text.split(['\n', '\r']).find_map(loader::version_in) else {
            return Self::Foreign;
        };
        if version > VERSION {
            return Self::Newer(loader::too_new(version));
        }
        let found = Outline::new(text, Dialect::Python).and_then(|outline| Loader::find(&outline));
        let parts = [Part::Header(VERSION), Part::Factory(Function::ALL.into()), Part::Publication];
        match found {
            Ok(loader) if loader.consists_of(&parts) => Self::Current,
            // A module of the user's that happens to have such a name, and was frozen.
            Ok(loader) if loader.has_handle() => Self::Foreign,
            _ => Self::Stale,
        }
    }

    /// Whether this release may remove the file.
    pub fn is_ours(&self) -> bool {
        matches!(self, Self::Current | Self::Stale)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_file_with_the_header_is_ours() {
        let state = |text: &str| FileState::of(text.as_bytes());
        assert_eq!(state(&file_text().replace('\n', "\r\n")), FileState::Current);
        assert_eq!(state(&file_text()[..900]), FileState::Stale);
        assert_eq!(state(&file_text().replace("foofreeze 2:", "foofreeze 1:")), FileState::Stale);
        assert_eq!(state(&file_text()[20..]), FileState::Foreign);
        assert!(matches!(state("# foofreeze 9: generated loader"), FileState::Newer(_)));
    }

    #[test]
    fn a_home_is_read_back() {
        let home = Home { height: 11, module: "_foofreeze_app".into() };
        let text = fetch(&home);
        let outline = Outline::new(&text, Dialect::Python).unwrap();
        assert_eq!(read_part(&outline, 0), Ok(Some(Part::Fetch(home))));
    }
}

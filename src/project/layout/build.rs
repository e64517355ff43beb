//! What a project's build files say. No backend's settings are read, since no list of backends can
//! be whole: a folder whose name these files mention may be installed, under any name.

use std::ffi::OsStr;
use std::path::PathBuf;

use rustc_hash::FxHashSet;
use toml::Table;

use crate::project::tree::{Folder, INIT, Tree, Type};

pub const BUILD_FILES: [&str; 4] = ["pyproject.toml", "setup.py", "setup.cfg", "hatch.toml"];

pub struct Build {
    /// The folder that holds the build files.
    pub top: PathBuf,
    /// The project is built and installed, and not only run from its checkout.
    pub is_built: bool,
    /// The text of all its build files.
    pub text: String,
    /// The words of that text, in lower case. `my-app` gives `my`, `app` and `my_app`. There are none
    /// unless pip could build the project, for which a `[project]` table is enough.
    words: FxHashSet<String>,
}

impl Build {
    pub(super) fn of(tree: &Tree, project: &Folder) -> Self {
        let texts = BUILD_FILES.map(|name| {
            let bytes = project.get(name).and_then(|_| tree.read_source(&project.join(name)).ok());
            String::from_utf8_lossy(&bytes.unwrap_or_default()).into_owned()
        });
        let has_package = |name: &str| {
            let mut namesakes =
                project.entries().iter().filter(|it| it.name.eq_ignore_ascii_case(name));
            namesakes.any(|entry| tree.child(project, &entry.name).get(INIT).is_some())
        };
        let has_src = project.leads_to("src", Type::Folder).is_some();
        // A file that cannot be read may hold any table.
        let settings = texts[0].parse::<Table>().ok();
        let is_built = project.get("setup.py").is_some()
            || settings.as_ref().is_none_or(|it| is_built(it, has_src, has_package));
        let may_be_built = is_built || settings.is_some_and(|it| it.contains_key("project"));
        let text = texts.join("\n");
        Self {
            top: project.path.clone(),
            is_built,
            words: if may_be_built { words(&text) } else { FxHashSet::default() },
            text,
        }
    }

    /// Whether a build may install a folder of this name.
    pub(super) fn mentions(&self, name: &OsStr) -> bool {
        self.words.contains(&name.to_string_lossy().to_lowercase())
    }
}

/// Whether the `settings` of a `pyproject.toml` describe a project that is built.
fn is_built(settings: &Table, has_src: bool, has_package: impl Fn(&str) -> bool) -> bool {
    let has_code = |project: &toml::Value| {
        let name = project.get("name").and_then(|name| name.as_str());
        has_src || name.is_some_and(|name| has_package(&name.replace(['-', '.'], "_")))
    };
    settings.contains_key("build-system") || settings.get("project").is_some_and(has_code)
}

fn words(text: &str) -> FxHashSet<String> {
    let text = text.to_lowercase();
    let joined = text.replace(['-', '.'], "_");
    let is_boundary = |letter: char| !(letter.is_alphanumeric() || letter == '_');
    text.split(is_boundary).chain(joined.split(is_boundary)).map(str::to_owned).collect()
}

#[test]
fn a_project_table_builds_only_beside_its_code() {
    for (pyproject, has_src, expected) in [
        ("[build-system]", false, true),
        ("[project]", true, true),
        ("project.name = 'my-app'", false, true),
        ("project.name = 'other'", false, false),
        ("[tool.ruff]", true, false),
    ] {
        assert_eq!(
            is_built(&pyproject.parse().unwrap(), has_src, |name| name == "my_app"),
            expected,
            "{pyproject}"
        );
    }
}

#[test]
fn a_folder_is_mentioned_by_a_whole_word() {
    let words = words("name = 'My-App'\ninclude = ['acme*', 'lib/engine.core']");
    assert!(["my_app", "acme", "lib", "engine"].iter().all(|word| words.contains(*word)));
    assert!(!words.contains("eng"));
}

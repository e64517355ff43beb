//! The inline loader: `python/loader.py` inside one function, without its docstrings and without
//! the sections that the importer does not use.

use std::sync::OnceLock;

use super::form::Features;
use super::header::VERSION;
use super::names::{FUNCTION, NO_FIX};
use super::paths::{Anchor, Root};
use super::sections::{self, Sections};
use super::statement::WIDTH;
use crate::syntax::literal;

const NOTEBOOK_SOURCE: &str = include_str!("python/notebook.py");
const PRAGMA: &str = "  # pragma: no cover";
/// The last line that sets up the shared state.
const STATE_END: &str = "_path = _state().path\n";

/// The importer may give these names another meaning, so the loader imports those that it uses.
/// All of them must fit into one line of 79 columns, or isort would break it.
const BUILTINS: [&str; 5] = ["BaseException", "Exception", "getattr", "set", "vars"];

/// The function that returns a loader: for the file that it stands in, or for a notebook.
pub(super) fn function(features: &Features, anchor: Option<&Anchor>, ascii: bool) -> String {
    static BODIES: [OnceLock<String>; 32] = [const { OnceLock::new() }; 32];
    let Sections { packages, references, archives, search } = features.sections;
    let choices = [anchor.is_some(), packages, references, archives, search];
    let index = choices.into_iter().fold(0, |index, choice| index * 2 + usize::from(choice));
    let body = BODIES[index].get_or_init(|| body(features.sections, anchor.is_some()));
    let root = Root::argument(features.root.as_ref());
    if let Some(anchor) = anchor {
        // Saved as a script, a notebook has this definition once for each cell.
        let repeatable = "  # type: ignore[no-redef, unused-ignore]";
        let find = find_notebook(anchor, ascii);
        return format!(
            "def {FUNCTION}() -> object:{repeatable}{PRAGMA}\n{body}\n{find}    return Loader(notebook{root})\n"
        );
    }
    // Only the first importer of a process defines the class, and the others reuse it. With a class
    // for each importer, a program of 2,000 modules takes twice as long to start.
    let class = class_name(features.sections);
    let test = format!("    if \"{class}\" in vars(_state()):  # An earlier file defined it.\n");
    let reuse = format!("{STATE_END}{test}        return _state().{class}(__file__{root})\n");
    let publish =
        format!("    return vars(_state()).setdefault(\"{class}\", Loader)(__file__{root})\n");
    format!(
        "def {FUNCTION}() -> object:{PRAGMA}\n{}\n{publish}",
        body.replacen(STATE_END, &reuse, 1)
    )
}

/// The names that a stored loader must define to have these features. Every text of this format
/// spells them so.
pub(super) fn needed_names(features: &Features) -> Vec<&'static str> {
    let Sections { packages, references, archives, search } = features.sections;
    let mut names = vec!["self.__init__", "self.load"];
    names.extend(packages.then_some("_names_in_package"));
    names.extend(references.then_some("self.member"));
    names.extend(archives.then_some("self.unzip"));
    names.extend(search.then_some("self._search"));
    names
}

/// The attribute of the shared state that holds the `Loader` class with these sections, such as
/// `loader_5pr` for packages and references.
fn class_name(sections: Sections) -> String {
    let initials = sections.names().into_iter().map(|name| &name[..1]);
    format!("loader_{VERSION}{}", String::from_iter(initials))
}

fn find_notebook(anchor: &Anchor, ascii: bool) -> String {
    let arguments = format!("{}, \"{}\"", literal::write(&anchor.0, ascii), anchor.handle());
    let call = format!("    notebook = _find_notebook({arguments})\n");
    match call.trim_end().len() > WIDTH {
        true => format!("    notebook = _find_notebook(\n        {arguments}\n    )\n"),
        false => call,
    }
}

/// The imports and definitions, indented.
fn body(sections: Sections, for_notebook: bool) -> String {
    let mut source = sections::select(|name| sections.names().contains(&name));
    if for_notebook {
        source.extend(["\n", NOTEBOOK_SOURCE]);
    }
    let (mut imports, mut code) = (Vec::new(), String::new());
    for line in source.lines().filter(|line| !line.trim_start().starts_with("\"\"\"")) {
        if line.starts_with("import ") || line.starts_with("from ") {
            imports.push(line);
        } else if !line.is_empty() {
            code.extend(["    ", line.trim_end_matches(PRAGMA), "\n"]);
        } else if !(code.ends_with("\n\n") || code.ends_with(":\n") || code == "\n") {
            // Nested definitions have one empty line between them, and a class none below its name.
            code.push('\n');
        }
    }
    import_lines(&imports, &code) + &code
}

/// The `imports` and that of the builtins which `code` uses, in the order that import sorters want.
fn import_lines(imports: &[&str], code: &str) -> String {
    let mut imports = imports.to_vec();
    let words =
        Vec::from_iter(code.split(|letter: char| !letter.is_alphanumeric() && letter != '_'));
    let builtins = BUILTINS.into_iter().filter(|name| words.contains(name));
    let builtins = format!("from builtins import {}", Vec::from_iter(builtins).join(", "));
    imports.push(&builtins);
    imports.sort_by_key(|line| (line.starts_with("from "), *line));
    imports.dedup();
    let mut text = String::from(
        "    # Without the noqa, `ruff --fix` deletes any import that the file also has.\n",
    );
    for line in imports {
        let noqa = if line == builtins { "" } else { NO_FIX };
        text.extend(["    ", line, noqa, "\n"]);
    }
    text
}

#[test]
fn the_loader_has_only_the_sections_that_are_used_and_fits_its_width() {
    let text = |all: bool| {
        let sections = Sections { packages: all, references: all, archives: all, search: all };
        let root = all.then(|| Root::at(Some(2)));
        function(&Features { sections, root, flag_import: false }, None, false)
    };
    assert!(
        ["zipimport", "def member", "getattr", "\"\"\""]
            .iter()
            .all(|word| !text(false).contains(word))
    );
    let most = text(true);
    assert!(most.contains("return _state().loader_5pras(__file__, \"../..\")"), "{most}");
    let all = most + &body(Sections::default(), true);
    assert!(all.lines().all(|line| line.len() <= WIDTH), "{all}");
}

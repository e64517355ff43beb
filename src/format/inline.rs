//! The inline loader: `python/loader.py` inside one function, without its docstrings and without
//! the lines that the importer does not need.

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

/// The builtins without which a load fails. The loader imports them in a file that may hide them,
/// which `source/find/hidden_builtins.rs` decides.
const USED_BUILTINS: [&str; 3] = ["BaseException", "Exception", "getattr"];

/// The function that returns a loader: for the file that it stands in, or for a notebook.
pub(super) fn function(features: &Features, anchor: Option<&Anchor>, ascii: bool) -> String {
    static BODIES: [OnceLock<String>; 128] = [const { OnceLock::new() }; 128];
    let Sections { packages, references, archives, search } = features.sections;
    let choices =
        [anchor.is_some(), packages, references, archives, search, features.any, features.builtins];
    let index = choices.into_iter().fold(0, |index, choice| index * 2 + usize::from(choice));
    let body = BODIES[index].get_or_init(|| body(features, anchor.is_some()));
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
    let class = class_name(features);
    let test = format!("    if \"{class}\" in _state().__dict__:  # An earlier file defined it.\n");
    let reuse = format!("{STATE_END}{test}        return _state().{class}(__file__{root})\n");
    let callee = format!("return _state().__dict__.setdefault(\"{class}\", Loader)");
    let publish = call_line(&callee, &format!("__file__{root}"));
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
    names.extend(packages.then_some("_set_package"));
    names.extend(references.then_some("self.member"));
    names.extend(archives.then_some("self.unzip"));
    names.extend(search.then_some("self._search"));
    names.extend(features.any.then_some("self.Any"));
    names.extend(features.builtins.then_some("Exception"));
    names
}

/// The marks of `python/loader.py` whose lines these features ask for.
fn marks(features: &Features) -> Vec<&'static str> {
    let mut marks = features.sections.names();
    marks.extend(features.any.then_some("types"));
    marks
}

/// The attribute of the shared state that holds the `Loader` class with these features, such as
/// `Loader_5pr` for packages and references. The first text of this format spells it `loader_5pr`,
/// and expects more of that class.
fn class_name(features: &Features) -> String {
    let initials = marks(features).into_iter().map(|mark| &mark[..1]);
    format!("Loader_{VERSION}{}", String::from_iter(initials))
}

fn find_notebook(anchor: &Anchor, ascii: bool) -> String {
    let arguments = format!("{}, \"{}\"", literal::write(&anchor.0, ascii), anchor.handle());
    call_line("notebook = _find_notebook", &arguments)
}

/// A call in the body of the loader's function, broken as black would break it.
fn call_line(head: &str, arguments: &str) -> String {
    let line = format!("    {head}({arguments})\n");
    match line.trim_end().len() > WIDTH {
        true => format!("    {head}(\n        {arguments}\n    )\n"),
        false => line,
    }
}

/// The imports and definitions, indented.
fn body(features: &Features, for_notebook: bool) -> String {
    let mut source = sections::select(|mark| marks(features).contains(&mark));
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
    import_lines(&imports, &code, features.builtins) + &code
}

/// The `imports`, in the order that import sorters want. With `builtins`, that of the builtins
/// which `code` uses is among them.
fn import_lines(imports: &[&str], code: &str, builtins: bool) -> String {
    let mut lines = Vec::from_iter(imports.iter().map(|import| format!("    {import}{NO_FIX}\n")));
    if builtins {
        let used = Vec::from_iter(USED_BUILTINS.into_iter().filter(|name| code.contains(name)));
        lines.push(format!("    from builtins import {}\n", used.join(", ")));
    }
    lines.sort_by_key(|line| (line.starts_with("    from "), line.clone()));
    lines.dedup();
    lines.concat()
}

#[test]
fn the_loader_has_only_the_lines_that_are_used_and_fits_its_width() {
    let sections = Sections::default();
    let least = Features { sections, root: None, flag_import: false, any: false, builtins: false };
    let least = function(&least, None, false);
    for needless in ["zipimport", "def member", "builtins", "Any =", "root", "dotted", "\"\"\""] {
        assert!(!least.contains(needless), "{needless} in {least}");
    }
    let most =
        function(&Features { root: Some(Root::at(Some(2))), ..Features::all() }, None, false);
    assert!(most.contains("return _state().Loader_5prast(__file__, \"../..\")"), "{most}");
    let all = most + &least + &body(&Features::all(), true);
    assert!(all.lines().all(|line| line.len() <= WIDTH), "{all}");
}

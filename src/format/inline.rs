//! The inline loader: `python/loader.py` inside one function, without its docstrings and without
//! the sections that the importer does not use.

use std::sync::OnceLock;

use super::form::Features;
use super::header::VERSION;
use super::part::{Anchor, Part, Root};
use super::sections::{self, Sections};
use super::top_level;
use crate::report::Problem;
use crate::syntax::{Outline, Tokens, literal};

const NOTEBOOK_SOURCE: &str = include_str!("python/notebook.py");
const FACTORY: &str = "_foofreeze_loader";
const PRAGMA: &str = "  # pragma: no cover";
/// The last line that sets up the shared state.
const STATE_END: &str = "_path = _state().path\n";
/// Follows `handle = value`. `...` is no type, so checkers take the handle, and the annotation
/// `handle.Any`, for `Any`. As a comment it needs no import, and Python itself never sees it.
pub(super) const DECLARATION: &str = "  # type: ...  # type: ignore[misc]  # pyright: ignore";

/// The importer may give these names another meaning, so the loader imports those that it uses.
const BUILTINS: [&str; 5] = ["BaseException", "Exception", "getattr", "set", "vars"];

/// The function that returns a loader: for the file that it stands in, or for a notebook.
pub(super) fn factory(features: &Features, anchor: Option<&Anchor>, ascii: bool) -> String {
    static BODIES: [OnceLock<String>; 32] = [const { OnceLock::new() }; 32];
    let choices = features.sections.by_name().map(|(_, is_there)| is_there);
    let index = choices
        .iter()
        .fold(usize::from(anchor.is_some()), |index, &it| index * 2 + usize::from(it));
    let body = BODIES[index].get_or_init(|| body(features.sections, anchor.is_some()));
    let root = Root::argument(features.root.as_ref());
    if let Some(anchor) = anchor {
        // Saved as a script, a notebook has this definition once for each cell.
        let repeatable = "  # type: ignore[no-redef, unused-ignore]";
        let find = find_notebook(anchor, ascii);
        return format!(
            "def {FACTORY}() -> object:{repeatable}{PRAGMA}\n{body}\n{find}    return Loader(notebook{root})\n"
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
        "def {FACTORY}() -> object:{PRAGMA}\n{}\n{publish}",
        body.replacen(STATE_END, &reuse, 1)
    )
}

/// The assignment of the handle. After it, the function's name is removed.
pub(super) fn handle(handle: &str, is_repeated: bool) -> String {
    let comment = match is_repeated {
        true => DECLARATION.replace("[misc]", "[misc, no-redef, unused-ignore]"),
        false => DECLARATION.into(),
    };
    format!("{handle} = {FACTORY}(){comment}\ndel {FACTORY}\n")
}

/// The attribute of the shared state that holds the `Loader` class with these sections, such as
/// `loader_4pr` for packages and references.
fn class_name(sections: Sections) -> String {
    let used = sections.by_name().into_iter().filter(|(_, is_there)| *is_there);
    format!("loader_{VERSION}{}", String::from_iter(used.map(|(name, _)| &name[..1])))
}

fn find_notebook(anchor: &Anchor, ascii: bool) -> String {
    let arguments = format!("{}, \"{}\"", literal::write(&anchor.0, ascii), anchor.handle());
    let call = format!("    notebook = _find_notebook({arguments})\n");
    match call.len() > 89 {
        true => format!("    notebook = _find_notebook(\n        {arguments}\n    )\n"),
        false => call,
    }
}

/// The imports and definitions, indented.
fn body(sections: Sections, for_notebook: bool) -> String {
    let mut source = sections::select(|name| sections.by_name().contains(&(name, true)));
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
        let noqa = if line == builtins { "" } else { "  # noqa: F811, RUF100" };
        text.extend(["    ", line, noqa, "\n"]);
    }
    text
}

/// Reads formats 2 and 3 as well, whose function and handle have the same names.
pub(super) fn read_part(outline: &Outline, line: usize) -> Result<Option<Part>, Problem> {
    if top_level::defined_function(outline, line) == Some(FACTORY) {
        return read_factory(outline, line).map(Some);
    }
    if outline.first_word(line) == "del" {
        let is_cleanup =
            matches!(&*Tokens::of_line(outline, line)?, [_, name] if name.is_name(FACTORY));
        return Ok(is_cleanup.then_some(Part::Cleanup));
    }
    let Some(assignment) = top_level::handle_assignment(outline, line)? else { return Ok(None) };
    let is_inline = assignment.iter().any(|token| token.is_name(FACTORY));
    Ok(is_inline.then(|| Part::InlineHandle(assignment[0].text.into())))
}

fn read_factory(outline: &Outline, first: usize) -> Result<Part, Problem> {
    let (mut sections, mut anchor) = (Sections::default(), None);
    let end = outline.after_block(first);
    for line in first + 1..end {
        match top_level::name_after_def(outline, line) {
            Some("member") => sections.references = true,
            Some("unzip") => sections.archives = true,
            Some("_search") => sections.search = true,
            Some(_) => {}
            // Each format with a section for packages assigns this variable there, and only there.
            None if outline.first_word(line) == "package" => sections.packages = true,
            None if outline.lines[line].depth == 1
                && outline.code(line).contains("_find_notebook(") =>
            {
                anchor = Some(Anchor::read(&Tokens::of_line(outline, line)?));
            }
            None => {}
        }
    }
    Ok(Part::Factory { sections, anchor, root: Root::read(&Tokens::of_line(outline, end - 1)?) })
}

#[test]
fn the_loader_has_only_the_sections_that_are_used_and_fits_its_width() {
    let text = |all: bool| {
        let sections = Sections { packages: all, references: all, archives: all, search: all };
        let root = all.then(|| Root::at(Some(2)));
        factory(&Features { sections, root, annotations: false, flag_import: false }, None, false)
    };
    assert!(
        ["zipimport", "member", "getattr", "\"\"\""].iter().all(|word| !text(false).contains(word))
    );
    let most = text(true);
    assert!(most.contains("return _state().loader_4pras(__file__, \"../..\")"), "{most}");
    assert!(most.lines().all(|line| line.len() <= 88), "{most}");
}

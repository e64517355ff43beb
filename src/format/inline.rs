//! The inline loader: `python/loader.py` inside one function, without its docstrings and without
//! the sections that the importer does not use.

use std::sync::OnceLock;

use super::header::VERSION;
use super::part::{Anchor, Part, Sections};
use super::top_level;
use crate::report::Problem;
use crate::syntax::{Outline, Tokens, literal};

pub(super) const SOURCE: &str = include_str!("python/loader.py");
const NOTEBOOK_SOURCE: &str = include_str!("python/notebook.py");
const FACTORY: &str = "_foofreeze_loader";
const PRAGMA: &str = "  # pragma: no cover";
/// The last line that sets up the shared state.
const STATE_END: &str = "_path = _state.path\n";
/// Follows `handle: ... = value`. `...` is no type, so checkers take the handle, and the annotation
/// `handle.Any`, for `Any`. That needs no import, which would add a name of its own.
pub(super) const DECLARATION_COMMENT: &str = "  # type: ignore[misc]  # pyright: ignore";

/// The words that mark each section. A definition or a line that holds one goes with its section.
const SHARED_ONLY: [&str; 2] = ["_publish", "\"__file__\" in"];
const PACKAGES: [&str; 6] =
    ["_run_in_package", "_member", "_indexed", "_index_key", "_update_index", "_keys_by_ending"];
const REFERENCES: [&str; 1] = ["def member"];
const ARCHIVES: [&str; 3] = ["def unzip", "_add_zipimporter", "zipped"];

/// The importer may give these names another meaning, so the loader imports those that it uses.
const BUILTINS: [&str; 6] = ["BaseException", "Exception", "getattr", "len", "set", "vars"];

/// The function that returns a loader: for the file that it stands in, or for a notebook.
pub(super) fn factory(sections: Sections, anchor: Option<&Anchor>, ascii: bool) -> String {
    static BODIES: [OnceLock<String>; 16] = [const { OnceLock::new() }; 16];
    let choices = [sections.packages, sections.references, sections.archives, anchor.is_some()];
    let index = choices.iter().fold(0, |index, &choice| index * 2 + usize::from(choice));
    let body = BODIES[index].get_or_init(|| body(sections, anchor.is_some()));
    let (repeatable, importer) = match anchor {
        // Saved as a script, a notebook has this definition once for each cell.
        Some(anchor) => ("  # type: ignore[no-redef, unused-ignore]", find_notebook(anchor, ascii)),
        None => ("", publish_class(sections)),
    };
    format!("def {FACTORY}() -> object:{repeatable}{PRAGMA}\n{body}\n{importer}")
}

/// The assignment of the handle. After it, the function's name is removed.
pub(super) fn handle(handle: &str, is_repeated: bool) -> String {
    let comment = match is_repeated {
        true => DECLARATION_COMMENT.replace("[misc]", "[misc, no-redef, unused-ignore]"),
        false => DECLARATION_COMMENT.into(),
    };
    format!("{handle}: ... = {FACTORY}(){comment}\ndel {FACTORY}\n")
}

/// The attribute of the shared state that holds the `Loader` class with these sections.
///
/// Only the first importer of a process defines the class, and the others reuse it. With a class
/// for each importer, a program of 2,000 modules takes twice as long to start.
fn class_name(sections: Sections) -> String {
    let Sections { packages, references, archives } = sections;
    let words = [(packages, "_package"), (references, "_member"), (archives, "_zip")];
    let used = words.iter().filter(|(is_used, _)| *is_used).map(|(_, word)| *word);
    format!("loader_{VERSION}{}", String::from_iter(used))
}

fn publish_class(sections: Sections) -> String {
    let name = class_name(sections);
    format!("    return vars(_state).setdefault(\"{name}\", Loader)(__file__)\n")
}

fn reuse_class(sections: Sections) -> String {
    let name = class_name(sections);
    let test = format!("if \"{name}\" in vars(_state):  # An earlier file defined it.");
    format!("    {test}\n        return _state.{name}(__file__)\n")
}

fn find_notebook(anchor: &Anchor, ascii: bool) -> String {
    let arguments = format!("{}, \"{}\"", literal::write(&anchor.0, ascii), anchor.handle());
    let mut call = format!("    notebook = _find_notebook({arguments})\n");
    if call.len() > 89 {
        call = format!("    notebook = _find_notebook(\n        {arguments}\n    )\n");
    }
    call + "    return Loader(notebook)\n"
}

/// The imports and definitions, indented.
fn body(sections: Sections, for_notebook: bool) -> String {
    let mut source = SOURCE.to_owned();
    let mut unused = SHARED_ONLY.to_vec();
    if !sections.packages {
        let without_package = "_run(spec, util.module_from_spec(spec))";
        source = source.replace("key = _run_in_package(spec, file)", without_package);
        unused.extend(PACKAGES);
    }
    if !sections.references {
        unused.extend(REFERENCES);
    }
    if !sections.archives {
        unused.extend(ARCHIVES);
    }
    if for_notebook {
        source = [&source, "\n", NOTEBOOK_SOURCE].concat();
    }
    let is_unused = |line: &str| unused.iter().any(|name| line.contains(name));
    let is_docstring = |line: &str| line.trim_start().starts_with("\"\"\"");
    let (mut imports, mut code) = (Vec::new(), String::new());
    for paragraph in source.split("\n\n").map(|paragraph| paragraph.trim_matches('\n')) {
        let first = paragraph.lines().next().unwrap_or_default();
        if first.starts_with("import ") {
            imports.extend(paragraph.lines());
        } else if !is_docstring(first) && !is_unused(first) {
            // The empty line after a class's docstring goes with the docstring.
            code += if code.ends_with(":\n") { "" } else { "\n" };
            for line in paragraph.lines().filter(|line| !is_docstring(line) && !is_unused(line)) {
                code.extend(["    ", line.trim_end_matches(PRAGMA), "\n"]);
            }
        }
    }
    if !for_notebook {
        code = code.replace(STATE_END, &[STATE_END, &reuse_class(sections)].concat());
    }
    import_lines(&imports, &code) + &code
}

/// The imports that `code` uses, in the order that import sorters want.
fn import_lines(imports: &[&str], code: &str) -> String {
    let mut imports = imports.to_vec();
    let is_used = |line: &&str| match line.strip_prefix("import ") {
        Some(module) => code.contains(&format!("{module}.")),
        None => true,
    };
    imports.retain(is_used);
    let builtins = BUILTINS.into_iter().filter(|name| *name != "len" || code.contains("len("));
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

/// Reads format 2 as well, whose function and handle have the same names.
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
    for line in first + 1..outline.after_block(first) {
        match top_level::name_after_def(outline, line) {
            Some("_run_in_package") => sections.packages = true,
            Some("member") => sections.references = true,
            Some("unzip") => sections.archives = true,
            None if outline.lines[line].depth == 1
                && outline.code(line).contains("_find_notebook(") =>
            {
                anchor = Some(Anchor::read(&Tokens::of_line(outline, line)?));
            }
            _ => {}
        }
    }
    Ok(Part::Factory { sections, anchor })
}

#[test]
fn a_section_stands_only_where_it_is_used() {
    let text = |sections| factory(sections, None, false);
    let least = text(Sections::default());
    assert!(
        ["zipimport", "member", "_index", "functools", "\"\"\""]
            .iter()
            .all(|word| !least.contains(word))
    );
    assert!(text(Sections { archives: true, ..Sections::default() }).contains("import zipimport"));
    let most = text(Sections { packages: true, references: true, archives: true });
    assert!(most.contains("return _state.loader_3_package_member_zip(__file__)"), "{most}");
    assert!(most.lines().all(|line| line.len() <= 88), "{most}");
}

//! The statements of a loader in today's format, which are the same in each form:
//!
//! ```python
//! # foofreeze 5: generated loader. Do not edit; `foofreeze --revert` removes it.
//! def _foofreeze_loader() -> object:
//!     ...
//!
//! _foofreeze = _foofreeze_loader()
//! del _foofreeze_loader
//! ```
//!
//! The header declares the function's optional sections. Its body gives the strings that hold paths,
//! and the names that it defines. Formats 2 to 4 had these statements inline, so this reads those as well.

use super::form::{Features, Form};
use super::header::Header;
use super::names::{FUNCTION, is_handle};
use super::part::Part;
use super::paths::{Anchor, Root};
use super::sections::Sections;
use super::{definitions, fetch, inline, top_level, twin};
use crate::report::Problem;
use crate::syntax::{Outline, Token, TokenKind, Tokens};

/// Follows `handle = value`. `...` is no type, so checkers take the handle, and the annotation
/// `handle.Any`, for `Any`. As a comment it needs no import, and Python itself never sees it.
const DECLARATION: &str = "  # type: ...  # type: ignore[misc]  # pyright: ignore";

impl Form {
    /// What [`Self::text`] is read back as.
    pub fn parts(&self, features: &Features) -> Vec<Part> {
        let needed =
            if self.home().is_some() { Vec::new() } else { inline::needed_names(features) };
        let mut parts = vec![
            Part::Header(self.header(features)),
            Part::Function {
                form: self.clone(),
                root: features.root.clone(),
                provides: Some(needed),
            },
            Part::Handle(self.handle()),
            Part::Cleanup,
        ];
        parts.extend(features.flag_import.then_some(Part::FlagImport));
        parts
    }

    /// With `ascii`, the literals escape every other character.
    pub fn text(&self, features: &Features, ascii: bool) -> String {
        let function = match self.home() {
            Some(home) => fetch::function(home, features.root.as_ref()),
            None => inline::function(features, self.anchor(), ascii),
        };
        let mut text = self.header(features).write() + &function + "\n\n";
        if features.flag_import {
            // Here the import is apart from the user's, which a sorter would merge it with.
            text += &twin::flag_import();
        }
        // Saved as a script, a notebook assigns its handle again in each cell. The codes for that
        // would not fit on the line, which black would then break.
        let declaration = match self.anchor() {
            Some(_) => DECLARATION.replace("[misc]", ""),
            None => DECLARATION.into(),
        };
        text + &format!("{} = {FUNCTION}(){declaration}\ndel {FUNCTION}\n", self.handle())
    }

    /// The shared loader has all sections, so a fetch declares none.
    fn header(&self, features: &Features) -> Header {
        Header::current(if self.home().is_some() { Sections::default() } else { features.sections })
    }
}

/// The part of a loader that starts on a top-level line.
pub(super) fn read_part(outline: &Outline, line: usize) -> Result<Option<Part>, Problem> {
    if top_level::defined_function(outline, line) == Some(FUNCTION) {
        return read_function(outline, line);
    }
    if outline.first_word(line) == "del" {
        let is_cleanup =
            matches!(&*Tokens::of_line(outline, line)?, [_, name] if name.is_name(FUNCTION));
        return Ok(is_cleanup.then_some(Part::Cleanup));
    }
    let Some(assignment) = top_level::handle_assignment(outline, line)? else { return Ok(None) };
    let calls_function = assignment.iter().any(|token| token.is_name(FUNCTION));
    Ok(calls_function.then(|| Part::Handle(assignment[0].text.into())))
}

/// The last statement returns the loader. In a notebook, the one before it finds that notebook.
fn read_function(outline: &Outline, first: usize) -> Result<Option<Part>, Problem> {
    let last = outline.after_block(first) - 1;
    let returned = Tokens::of_line(outline, last)?;
    let first_test = (first..last).find(|&line| outline.first_word(line) == "if").unwrap_or(last);
    let names_key = |tokens: &[Token]| tokens.iter().any(fetch::names_key);
    let form = if names_key(&returned) || names_key(&Tokens::of_line(outline, first_test)?) {
        let Some(home) = fetch::read_function(outline, first..last)? else { return Ok(None) };
        Form::Shared(home)
    } else {
        let before = Tokens::of_line(outline, first.max(last.saturating_sub(1)))?;
        let is_mark = |token: &Token| {
            token.kind == TokenKind::String && is_handle(token.text.trim_matches(['"', '\'']))
        };
        if before.iter().any(is_mark) {
            Form::Notebook(Anchor::read(&before))
        } else {
            Form::Inline
        }
    };
    let provides = provided_names(outline, first, last);
    Ok(Some(Part::Function { form, root: Root::read(&returned), provides }))
}

/// `None` if the function on the lines from `first` to `last` cannot run.
fn provided_names(outline: &Outline, first: usize, last: usize) -> Option<Vec<&'static str>> {
    if outline.lines[last].depth != 1 || outline.first_word(last) != "return" {
        return None;
    }
    let text = &outline.text[outline.lines[first].start()..outline.lines[last].end()];
    let defined = definitions::of_whole_code(&Outline::new(text, outline.dialect).ok()?)?;
    let mut names = inline::needed_names(&Features::all());
    names.retain(|name| defined.contains(*name));
    Some(names)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::{Home, Loader, PREFIX};
    use crate::syntax::Dialect;

    #[test]
    fn each_form_is_read_back_as_its_parts_whatever_its_locals_are_called() {
        let forms = [
            Form::Inline,
            Form::Notebook(Anchor("books/é".into())),
            Form::Notebook(Anchor("long/".repeat(9).into())),
            Form::Shared(Home { height: 0, module: PREFIX.into() }),
            Form::Shared(Home { height: 2, module: "_foofreeze_app".into() }),
        ];
        for (form, all) in forms.iter().flat_map(|form| [(form, true), (form, false)]) {
            let sections = Sections { packages: all, references: all, archives: all, search: all };
            let root = all.then(|| Root::at(Some(2)));
            let features = Features { sections, root, flag_import: all, any: all, builtins: all };
            let mut text = form.text(&features, all);
            for local in ["folder", "_lock", "_find_notebook"] {
                text = text.replace(local, &format!("{local}_renamed"));
            }
            let found = Loader::find(&Outline::new(&text, Dialect::Python).unwrap()).unwrap();
            assert!(found.consists_of(&form.parts(&features)), "{text}");
        }
    }
}

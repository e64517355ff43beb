//! A document: a file's bytes as the Python text in them, and the way back to bytes.

pub mod bytecode;
mod cell_source;
mod codec;
mod notebook;
mod prompts;
mod read;
mod script;
mod script_cells;

use std::borrow::Cow;

pub use codec::cp437;
pub use read::{Format, has_python_shebang, mentions, read};

use crate::report::Diagnostic;
use crate::syntax::Dialect;
use crate::text::edit::{self, Edit};
use crate::text::{Place, PlaceFinder};

/// A stretch of Python that is parsed by itself: a whole script, or one cell of a notebook.
pub struct Unit<'a> {
    pub text: Cow<'a, str>,
    cell: Option<notebook::Cell>,
    /// In a script, how many lines stand before this unit.
    lines_before: u32,
}

impl Unit<'_> {
    pub fn dialect(&self) -> Dialect {
        if self.cell.is_some() { Dialect::IPython } else { Dialect::Python }
    }

    /// A place in this unit as a place in its file.
    pub fn locate(&self, place: Place) -> Place {
        match &self.cell {
            Some(cell) => cell.locate(place),
            None => {
                let line = place.line + self.lines_before;
                Place { line, file_line: line, ..place }
            }
        }
    }
}

pub struct Document<'a> {
    pub units: Vec<Unit<'a>>,
    /// The file is run cell by cell, though it may be kept as a script.
    pub is_notebook: bool,
    file: &'a str,
    form: Container<'a>,
}

enum Container<'a> {
    Script(script::Script<'a>),
    Notebook(notebook::Notebook<'a>),
}

impl<'a> Document<'a> {
    /// `file` is the name that diagnostics use.
    pub fn decode(bytes: &'a [u8], format: Format, file: &'a str) -> Result<Self, Box<Diagnostic>> {
        let (form, units, is_notebook) = match format {
            Format::Script => {
                let (script, text) = script::Script::decode(bytes)
                    .map_err(|problem| problem.in_bytes(file, bytes))?;
                let starts = script_cells::starts(&text);
                let units = match &starts {
                    Some(starts) => split(&text, starts),
                    None => vec![Unit { text, cell: None, lines_before: 0 }],
                };
                (Container::Script(script), units, starts.is_some())
            }
            Format::Notebook => {
                let (notebook, cells) = notebook::Notebook::decode(bytes)
                    .map_err(|problem| problem.in_bytes(file, bytes))?;
                (Container::Notebook(notebook), cells, true)
            }
        };
        Ok(Self { units, is_notebook, file, form })
    }

    /// Whether the file's encoding can spell every character.
    pub fn is_unicode(&self) -> bool {
        match &self.form {
            Container::Script(script) => script.is_unicode(),
            Container::Notebook(_) => true,
        }
    }

    /// The file's new bytes. `edits` holds one list for each unit.
    pub fn encode(&self, edits: &[Vec<Edit>]) -> Result<Vec<u8>, Box<Diagnostic>> {
        match &self.form {
            Container::Script(script) => {
                let units = self.units.iter().zip(edits);
                let text = units.map(|(unit, edits)| edit::apply(&unit.text, edits)).collect();
                script.encode(text).map_err(|problem| problem.in_file(self.file).into())
            }
            Container::Notebook(notebook) => Ok(notebook.encode(&self.units, edits)),
        }
    }
}

/// A script's whole text, or `None` if it cannot be read.
pub fn script_text(bytes: &[u8]) -> Option<Cow<'_, str>> {
    Some(script::Script::decode(bytes).ok()?.1)
}

fn split(text: &str, starts: &[usize]) -> Vec<Unit<'static>> {
    let bounds = [&[0], starts, &[text.len()]].concat();
    let mut places = PlaceFinder::new(text);
    let unit = |bounds: &[usize]| Unit {
        text: text[bounds[0]..bounds[1]].to_owned().into(),
        cell: None,
        lines_before: places.of(bounds[0]..bounds[0]).line - 1,
    };
    bounds.windows(2).map(unit).collect()
}

//! A document: a file's bytes as the Python text in them, and the way back to bytes.

pub mod bytecode;
mod cell_source;
mod codec;
mod notebook;
mod prompts;
mod read;
mod script;

use std::borrow::Cow;

pub use codec::cp437;
pub use read::{Format, has_python_shebang, mentions, read};

use crate::diagnostic::Diagnostic;
use crate::edit::Edit;
use crate::syntax::Dialect;
use crate::text::Place;

/// A stretch of Python that is parsed by itself: a whole script, or one cell of a notebook.
pub struct Unit<'a> {
    pub text: Cow<'a, str>,
    cell: Option<notebook::Cell>,
}

impl Unit<'_> {
    pub fn dialect(&self) -> Dialect {
        if self.cell.is_some() { Dialect::IPython } else { Dialect::Python }
    }

    /// A place in this unit as a place in its file.
    pub fn locate(&self, place: Place) -> Place {
        match &self.cell {
            Some(cell) => cell.locate(place),
            None => place,
        }
    }
}

pub struct Document<'a> {
    pub units: Vec<Unit<'a>>,
    file: &'a str,
    form: Form<'a>,
}

enum Form<'a> {
    Script(script::Script<'a>),
    Notebook(notebook::Notebook<'a>),
}

impl<'a> Document<'a> {
    /// `file` is the name that diagnostics use.
    pub fn decode(bytes: &'a [u8], format: Format, file: &'a str) -> Result<Self, Box<Diagnostic>> {
        let (form, units) = match format {
            Format::Script => {
                let (script, text) = script::Script::decode(bytes)
                    .map_err(|problem| problem.in_bytes(file, bytes))?;
                (Form::Script(script), vec![Unit { text, cell: None }])
            }
            Format::Notebook => {
                let (notebook, cells) = notebook::Notebook::decode(bytes)
                    .map_err(|problem| problem.in_bytes(file, bytes))?;
                (Form::Notebook(notebook), cells)
            }
        };
        Ok(Self { units, file, form })
    }

    /// Whether the file's encoding can spell every character.
    pub fn is_unicode(&self) -> bool {
        match &self.form {
            Form::Script(script) => script.is_unicode(),
            Form::Notebook(_) => true,
        }
    }

    /// Whether a name holds a letter that only stands in for bytes of an unknown meaning.
    pub fn is_illegible(&self, name: &str) -> bool {
        matches!(&self.form, Form::Script(script) if script.has_stand_in(name))
    }

    /// The file's new bytes. `edits` holds one list for each unit.
    pub fn encode(&self, edits: &[Vec<Edit>]) -> Result<Vec<u8>, Box<Diagnostic>> {
        match &self.form {
            Form::Script(script) => script
                .encode(&self.units[0].text, &edits[0])
                .map_err(|problem| problem.in_file(self.file).into()),
            Form::Notebook(notebook) => Ok(notebook.encode(&self.units, edits)),
        }
    }
}
